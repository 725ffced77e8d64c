# An invented crude terminal: a pipeline fills three tanks, which are blended into a refinery's feed.
# The historian compresses the line meters, and sends the custody meters and the tank gauges every scan.
version: 1
flowsheet: tank-farm
time_unit: h

units:
  T-101: { holdup: true }
  T-102: { holdup: true }
  T-103: { holdup: true }

streams:
  Pipeline: { to: Manifold }
  Fill-101: { from: Manifold, to: T-101 }
  Fill-102: { from: Manifold, to: T-102 }
  Fill-103: { from: Manifold, to: T-103 }
  Draw-101: { from: T-101, to: Blender }
  Draw-102: { from: T-102, to: Blender }
  Draw-103: { from: T-103, to: Blender }
  Charge:   { from: Blender }

variables:
  Pipeline.flow: { guess: 300, unit: t/h }
  Fill-101.flow: { guess: 120 }
  Fill-102.flow: { guess: 100 }
  T-101.holdup:  { guess: 3000, max: 6000 }
  T-102.holdup:  { guess: 2500, max: 5000 }
  T-103.holdup:  { guess: 2000, max: 4000 }

sensors:
  FQ-100: { measures: Pipeline.flow, sigma: 0.15%, floor: 0.05, asset: EQ-2100 }
  FI-101: &line { measures: Fill-101.flow, sigma: 0.5%, floor: 0.1, sampling: exception, stale_after: 2h, asset: EQ-2101 }
  FI-102: { <<: *line, measures: Fill-102.flow, asset: EQ-2102 }
  FI-103: { <<: *line, measures: Fill-103.flow, asset: EQ-2103 }
  FI-111: { <<: *line, measures: Draw-101.flow, asset: EQ-2111 }
  FI-112: { <<: *line, measures: Draw-102.flow, asset: EQ-2112 }
  FI-113: { <<: *line, measures: Draw-103.flow, asset: EQ-2113 }
  FQ-120: { measures: Charge.flow, sigma: 0.15%, floor: 0.05, asset: EQ-2120 }
  # Radar gauges in metres, with each tank's tonnes to the metre.
  LI-101: { measures: T-101.holdup / 400, sigma: 0.002, unit: m, asset: EQ-2201 }
  LI-102: { measures: T-102.holdup / 340, sigma: 0.002, unit: m, asset: EQ-2202 }
  LI-103: { measures: T-103.holdup / 270, sigma: 0.002, unit: m, asset: EQ-2203 }

reconcile: { every: 5m, window: 1h }
