# The settling frame with uncertain, slow settlements, its columns checked too, and the largest
# settlement that an edge and an inner support can take. The settlements are our own choice.
extends: settlement_frame.yaml
title: Settling frame, with uncertain settlements
variables:
  sA: {distribution: lognormal, mean: 10 mm, cov: 0.5}
  sB: {distribution: lognormal, mean: 15 mm, cov: 0.5}
  sC: {distribution: lognormal, mean: 15 mm, cov: 0.5}
  sD: {distribution: lognormal, mean: 10 mm, cov: 0.5}
correlations:
  - [sA, sB, 0.8]
  - [sB, sC, 0.8]
  - [sC, sD, 0.8]
  - [sA, sC, 0.64]
  - [sB, sD, 0.64]
  - [sA, sD, 0.51]
scenarios:
  {P1-5: null, P1-10: null, P1-50: null, P2-5: null, P2-10: null, P2-50: null,
   clay: {settlements: {A0: sA, B0: sB, C0: sC, D0: sD}}}
limit_states:
  columns: {type: bending, members: columns, model_error: Er}
analysis: {creep: 1.5, largest_settlement: [A0, B0]}
targets: {shear: null}
