# A rough balance during a settlement can pass for a fall of the load.
format: 1
variables: {fc: 30.956 MPa, fy: 471.14 MPa, ratio: 1.2092, G: 1.2516, Q: 0.85048, dead: G, live: Q, grown: 1.0,
  scale: 2.152, error: 0.90582, shear_error: 1.019, sinks: 1.9156 mm, F12: -250.72 kN, F13: -105.19
    kN, F14: -96.202 kN, F15: -76.938 kN, F16: -100.58 kN, F17: -252.62
    kN, F18: -234.28 kN, F19: -10.298 kN, F20: -236.15 kN, F21: 3.5626
    kN/m, F22: 7.7 kN/m, F23: 0.6 kN/m, F24: 20.8 kN/m, F25: 13.0 kN/m, F26: -20.42 kN, F27: -38.196
    kN, F28: -13.481 kN, F29: 11.8 kN/m}
materials:
  concrete: {type: concrete, fc: fc}
  steel: {type: steel, fy: fy, fu: ratio * fy}
sections:
  beam:
    width: 306.4 mm
    height: 441.18 mm
    concrete: concrete
    steel: steel
    cover: 30 mm
    bars:
    - {face: top, count: 4, area: 757.31 mm2}
    - {face: bottom, count: 4, area: 1297.9 mm2}
    shear: none
    stirrups: {diameter: 10 mm, spacing: 86.897 mm}
    bending: stress_block
    shape: tee
    flange_width: 900 mm
    flange_thickness: 120 mm
  roof:
    width: 405.6 mm
    height: 541.76 mm
    concrete: concrete
    steel: steel
    cover: 30 mm
    bars:
    - {face: top, count: 4, area: 1571.7 mm2}
    - {face: bottom, count: 4, area: 472.38 mm2}
    shear: nbr6118
    stirrups: {diameter: 10 mm, spacing: 92.117 mm}
    bending: stress_block
  outer:
    width: 356.53 mm
    height: 454.23 mm
    concrete: concrete
    steel: steel
    cover: 30 mm
    bars:
    - {face: top, count: 4, area: 730.65 mm2}
    - {face: bottom, count: 4, area: 1279.1 mm2}
    shear: none
    stirrups: {diameter: 10 mm, spacing: 70.229 mm}
    bending: stress_block
  inner:
    width: 439.97 mm
    height: 358.17 mm
    concrete: concrete
    steel: steel
    cover: 30 mm
    bars:
    - {face: top, count: 4, area: 3480.6 mm2}
    - {face: bottom, count: 4, area: 386.14 mm2}
    shear: none
    stirrups: {diameter: 10 mm, spacing: 229.5 mm}
    bending: stress_block
structure:
  length_unit: m
  nodes:
    N0_0: [0.0, 0.0]
    N0_1: [0.0, 3.7529]
    N0_2: [0.0, 6.8105]
    N0_3: [0.0, 10.54]
    N1_0: [6.7045, 0.0]
    N1_1: [6.7045, 3.7529]
    N1_2: [6.7045, 6.8105]
    N1_3: [6.7045, 10.54]
    N2_0: [13.919, 0.0]
    N2_1: [13.919, 3.7529]
    N2_2: [13.919, 6.8105]
    N2_3: [13.919, 10.54]
  members:
    c0_1:
      nodes: [N0_0, N0_1]
      section: outer
      divisions: 2
    c1_1:
      nodes: [N1_0, N1_1]
      section: inner
    c2_1:
      nodes: [N2_0, N2_1]
      section: outer
    b0_1:
      nodes: [N0_1, N1_1]
      section: beam
    b1_1:
      nodes: [N1_1, N2_1]
      section: beam
      releases: [N2_1]
    c0_2:
      nodes: [N0_1, N0_2]
      section: outer
    c1_2:
      nodes: [N1_1, N1_2]
      section: inner
    c2_2:
      nodes: [N2_1, N2_2]
      section: outer
    b0_2:
      nodes: [N0_2, N1_2]
      section: beam
    b1_2:
      nodes: [N1_2, N2_2]
      section: beam
      divisions: 4
    c0_3:
      nodes: [N0_2, N0_3]
      section: outer
    c1_3:
      nodes: [N1_2, N1_3]
      section: inner
      divisions: 3
    c2_3:
      nodes: [N2_2, N2_3]
      section: outer
    b0_3:
      nodes: [N0_3, N1_3]
      section: roof
      divisions: 2
    b1_3:
      nodes: [N1_3, N2_3]
      section: roof
  supports: {N0_0: pinned, N1_0: fixed, N2_0: fixed}
loads:
  gravity:
  - {node: N0_1, Fy: scale * dead * F12}
  - {node: N0_2, Fy: scale * dead * F13}
  - {node: N0_3, Fy: scale * dead * F14}
  - {node: N1_1, Fy: scale * dead * F15}
  - {node: N1_2, Fy: scale * dead * F16}
  - {node: N1_3, Fy: scale * dead * F17}
  - {node: N2_1, Fy: scale * dead * F18}
  - {node: N2_2, Fy: scale * dead * F19}
  - {node: N2_3, Fy: scale * dead * F20}
  - members: [b0_1, b1_1, b0_2, b1_2, b0_3, b1_3]
    udl: scale * dead * F21
  - members: [b1_1]
    udl: [scale * dead * F22, scale * dead * F23]
    from: 0.29
    to: 0.68
  - members: [c1_2]
    udl: scale * dead * F24
    direction: right
  - members: [c2_1]
    udl: scale * dead * F25
    direction: right
    from: 0.1
    to: 0.76
  raised:
  - {node: N0_1, Fx: scale * grown * live * F26}
  - {node: N0_2, Fx: scale * grown * live * F27}
  - {node: N0_3, Fx: scale * grown * live * F28}
  - members: [c0_2]
    udl: scale * grown * live * F29
    direction: right
    from: 0.31
    to: 0.76
limit_states:
  collapse:
    type: collapse
    model_error: {bending: error, shear: shear_error}
  bending: {type: bending, model_error: error}
analysis: {type: collapse, model: moment_curvature, second_order: true, rigid_joints: false, shear_deformation: false,
  distributed_cracking: false, limited_rotation: true, bar_slip: true, imperfection: true, creep: 0.6}
scenarios:
  settled:
    settlements: {N0_0: sinks}
    probability: 0.1
