# A coastal frame of our own design, from its drawings, through an inspection at 25 years, to a
# choice of repair. docs/guides/whole-life.md goes through a simpler version.
format: 1
title: Coastal frame, whole life

# The drawings
variables:
  fc: {distribution: lognormal, mean: 36 MPa, cov: 0.15}
  fy: {distribution: lognormal, mean: 550 MPa, std: 30 MPa}
  cover: {distribution: lognormal, mean: 45 mm, std: 8 mm}
  floor: {distribution: normal, mean: 120 kN, cov: 0.10}
  wind: {distribution: gumbel, mean: 46 kN, cov: 0.2, maximum_over: 1 year}
  sinking: {distribution: lognormal, mean: 20 mm, cov: 0.4}
materials:
  concrete: {type: concrete, fc: fc}
  steel: {type: steel, fy: fy}
sections:
  column:
    width: 350 mm
    height: 350 mm
    concrete: concrete
    steel: steel
    cover: cover
    bars:
      - {face: top, count: 3, diameter: 20 mm}
      - {face: bottom, count: 3, diameter: 20 mm}
    stirrups: {diameter: 10 mm, spacing: 200 mm}
  beam:
    width: 300 mm
    height: 500 mm
    concrete: concrete
    steel: steel
    cover: cover
    bars:
      - {face: top, count: 3, diameter: 20 mm}
      - {face: bottom, count: 3, diameter: 20 mm}
    stirrups: {diameter: 10 mm, spacing: 200 mm}
structure: {length_unit: m, bays: [5], storeys: [3.2, 3.2], beams: beam, columns: column, base: fixed}
loads:
  gravity:
    - {members: beams, at: 0.5, Fy: -floor}
  wind:
    - {node: A1, Fx: wind}
    - {node: A2, Fx: wind / 2}

# The hazards
corrosion:
  - {members: storey1, preset: XS1, water_cement: 0.50}
scenarios:
  settled: {settlements: {B0: sinking}, settles: {to: 10 year}}
time: {end: 50 year, step: 2.5 year}
limit_states:
  cracking: {type: cover_cracking}
  repair: {type: damage, threshold: 0.5}
  collapse: {type: collapse}
analysis: {type: corrosion, model: lumped_damage, increase: wind}
targets: {collapse: 2.3}

# The inspection
observations:
  - {quantity: fc, measured: [33 MPa, 35 MPa, 31 MPa], std: 3 MPa}
  - {quantity: cover, measured: 38 mm, std: 3 mm}
  - {quantity: chloride, member: A0-A1, depth: 30 mm, time: 25 year, measured: 0.85 %, std: 0.1 %}
  - {quantity: steel_loss, member: A0-A1, time: 25 year, measured: 4 %, std: 1.5 %}
  - {limit_state: collapse, time: 25 year, failed: false}

# The choice
repair_options:
  patch:
    - {time: 25 year, members: storey1, action: renew_cover, cost: 25000}
  protect:
    - {time: 25 year, members: storey1, action: [restore_steel, stop_corrosion], cost: 70000}
costs: {failure: {collapse: 5e6, repair: 2e5}, discount_rate: 2 %}
