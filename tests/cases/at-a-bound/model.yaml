# Noise would make the unmetered flow negative.
version: 1
flowsheet: at-a-bound
streams:
  A: { to: U }
  B: { from: U }
  C: { from: U }
sensors:
  FA: { measures: A.flow, sigma: 1 }
  FB: { measures: B.flow, sigma: 1 }
