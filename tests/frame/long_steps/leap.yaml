# A step that starts just below the peak can leap to a lower branch.
format: 1
variables: {fc: 70.236 MPa, fy: 439.35 MPa, ratio: 1.076, G: 0.95734, Q: 1.1846, dead: G, live: Q, grown: 1.0,
  scale: 1.339, sinks: 14.383 mm, F10: -203.31 kN, F11: -53.634 kN, F12: 45.825
    kN, F13: 22.0 kN/m, F14: 22.1 kN/m, F15: 17.9 kN/m, F16: 19.8 kN/m, F17: 11.6 kN/m, F18: 16.1 kN/m}
materials:
  concrete: {type: concrete, fc: fc}
  steel: {type: steel, fy: fy, fu: ratio * fy}
sections:
  roof:
    given:
      EI: 96403 kN*m^2
      EA: 4e6 kN
      rotation_capacity: 0.045669
      Mcr: 96.394 kN*m
      My: 409.68 kN*m
      Mu: 481.97 kN*m
      hogging: {Mcr: 41.016 kN*m, My: 174.32 kN*m, Mu: 205.08 kN*m}
      GA: 1.5e6 kN
  outer:
    given:
      EI: 63573 kN*m^2
      EA: 4e6 kN
      rotation_capacity: 0.013793
      Mcr: 99.523 kN*m
      My: 422.97 kN*m
      Mu: 497.61 kN*m
      hogging: {Mcr: 51.995 kN*m, My: 220.98 kN*m, Mu: 259.97 kN*m}
      GA: 1.5e6 kN
structure:
  length_unit: m
  nodes:
    N0_0: [0.0, 0.0]
    N0_1: [0.0, 4.3033]
    N1_0: [7.6154, 0.0]
    N1_1: [7.6154, 4.3033]
  members:
    c0_1:
      nodes: [N0_0, N0_1]
      section: outer
    c1_1:
      nodes: [N1_0, N1_1]
      section: outer
    b0_1:
      nodes: [N0_1, N1_1]
      section: roof
  supports: {N0_0: fixed, N1_0: pinned}
loads:
  gravity:
  - {node: N0_1, Fy: scale * dead * F10}
  - {node: N1_1, Fy: scale * dead * F11}
  raised:
  - {node: N0_1, Fx: scale * grown * live * F12}
  - members: [b0_1]
    udl: [scale * grown * live * F13, scale * grown * live * F14]
  - members: [c0_1]
    udl: [scale * grown * live * F15, scale * grown * live * F16]
    direction: right
    from: 0.68
  - members: [c1_1]
    udl: [scale * grown * live * F17, scale * grown * live * F18]
    direction: right
limit_states:
  collapse: {type: collapse}
  bending: {type: bending}
analysis: {type: collapse, model: moment_curvature, second_order: false, rigid_joints: false, shear_deformation: true,
  distributed_cracking: false, limited_rotation: false, bar_slip: false, imperfection: true, increase: raised}
scenarios:
  settled:
    settlements: {N1_0: sinks}
    probability: 0.1
