# A four-storey frame whose edge column P1 (line A) or inner column P2 (line B) settles, after
# Pereira Junior et al., Rev. IBRACON Estrut. Mater. 16(5), e16503, 2023. The steel, the roof load
# and the way the columns face are our own choice. See docs/studies/settling-frame.md.
format: 1
title: Settling frame
variables:
  D: {distribution: normal, nominal: 26.38 kN/m, bias: 1.06, cov: 0.12}
  L: {distribution: gumbel, nominal: 16 kN/m, bias: 0.92, cov: 0.24}
  fc: {distribution: normal, nominal: 30 MPa, bias: 1.22, cov: 0.15}
  fy: {distribution: normal, nominal: 500 MPa, bias: 1.22, cov: 0.04}
  Er: {distribution: normal, mean: 1.02, cov: 0.06}
materials:
  c30: {type: concrete, fc: fc}     # the modulus follows each sample's fc
  ca50: {type: steel, fy: fy}
sections:
  beam:
    width: 200 mm
    height: 450 mm
    concrete: c30
    steel: ca50
    cover: 30 mm
    bars:
      - {face: top, area: 942 mm2, count: 3, depth: 45 mm}
      - {face: bottom, count: 2, diameter: 20 mm, depth: 405 mm}
    stirrups: {diameter: 6.3 mm, spacing: 100 mm}
    bending: stress_block
  edge: &column
    width: 400 mm
    height: 200 mm
    concrete: c30
    steel: ca50
    cover: 25 mm
    bars:
      - {face: top, count: 4, diameter: 16 mm}
      - {face: bottom, count: 4, diameter: 16 mm}
    stirrups: {diameter: 5 mm, spacing: 150 mm}
  inner: {<<: *column, width: 500 mm}
structure:
  length_unit: m
  bays: {count: 3, size: 5}
  storeys: {count: 4, size: 3}
  beams: beam
  columns: inner
  base: fixed
  members: {lineA: {section: edge}, lineD: {section: edge}}
loads:
  floors:
    - {members: beams, udl: D + L}
scenarios:
  P1-5: {settlements: {A0: 5 mm}, probability: 0.70, group: P1}
  P1-10: {settlements: {A0: 10 mm}, probability: 0.25, group: P1}
  P1-50: {settlements: {A0: 50 mm}, probability: 0.05, group: P1}
  P2-5: {settlements: {B0: 5 mm}, probability: 0.70, group: P2}
  P2-10: {settlements: {B0: 10 mm}, probability: 0.25, group: P2}
  P2-50: {settlements: {B0: 50 mm}, probability: 0.05, group: P2}
limit_states:
  bending: {type: bending, members: beams, model_error: Er}
  shear: {type: shear, members: beams, model_error: Er}
analysis: {type: settlement}
# The paper's 200,000 plain samples (--method monte_carlo) cannot show a β above 4.4.
method: {type: auto}
targets: {bending: 3.8, shear: 3.8}
