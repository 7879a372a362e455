# A hinge that forms within a long step needs the shear span that it had at yield.
format: 1
variables: {fc: 63.108 MPa, fy: 462.18 MPa, ratio: 1.693, G: 0.98809, Q: 0.84278, dead: G, live: Q, grown: 1.0,
  scale: 1.553, error: 1.139, shear_error: 1.3146, F11: -286.81 kN, F12: -224.62
    kN, F13: 22.203 kN, F14: 2.4 kN/m, F15: 15.7 kN/m, F16: 20.6 kN/m, F17: 17.4 kN/m}
materials:
  concrete: {type: concrete, fc: fc}
  steel: {type: steel, fy: fy, fu: ratio * fy}
sections:
  roof:
    width: 332.93 mm
    height: 398.06 mm
    concrete: concrete
    steel: steel
    cover: 30 mm
    bars:
    - {face: top, count: 4, area: 384 mm2}
    - {face: bottom, count: 4, area: 3201.2 mm2}
    shear: ec2
    stirrups:
    - {diameter: 10 mm, spacing: 80.851 mm}
    - {diameter: 8 mm, spacing: 102 mm, to: 0.12}
    bending: stress_block
    shape: tee
    flange_width: 900 mm
    flange_thickness: 120 mm
  outer:
    width: 285.06 mm
    height: 491.02 mm
    concrete: concrete
    steel: steel
    cover: 30 mm
    bars:
    - {face: top, count: 4, area: 1067.9 mm2}
    - {face: bottom, count: 4, area: 950.11 mm2}
    shear: none
    stirrups:
    - {diameter: 10 mm, spacing: 170.26 mm}
    - {diameter: 8 mm, spacing: 262 mm, from: 0.24, to: 0.71}
structure:
  length_unit: m
  nodes:
    N0_0: [0.0, 0.0]
    N0_1: [0.0, 4.0603]
    N1_0: [5.5365, 0.0]
    N1_1: [5.5365, 4.0603]
  members:
    c0_1:
      nodes: [N0_0, N0_1]
      section: outer
    c1_1:
      nodes: [N1_0, N1_1]
      section: outer
      divisions: 4
    b0_1:
      nodes: [N0_1, N1_1]
      section: roof
  supports: {N0_0: pinned, N1_0: fixed}
loads:
  gravity:
  - {node: N0_1, Fy: scale * dead * F11}
  - {node: N1_1, Fy: scale * dead * F12}
  raised:
  - {node: N0_1, Fx: scale * grown * live * F13}
  - members: [b0_1]
    udl: scale * grown * live * F14
    direction: normal
    from: 0.7
  - members: [c0_1]
    udl: scale * grown * live * F15
    direction: right
  - members: [c1_1]
    udl: [scale * grown * live * F16, scale * grown * live * F17]
    direction: right
limit_states:
  collapse:
    type: collapse
    model_error: {bending: error, shear: shear_error}
  bending: {type: bending, model_error: error}
analysis: {type: collapse, model: moment_curvature, second_order: false, rigid_joints: true, shear_deformation: false,
  distributed_cracking: false, limited_rotation: false, bar_slip: false, imperfection: false, increase: raised}
