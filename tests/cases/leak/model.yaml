# Two meters on each side of a unit agree with one another.
version: 1
flowsheet: leak
streams:
  A: { to: U }
  B: { from: U }
sensors:
  FA1: { measures: A.flow, sigma: 1 }
  FA2: { measures: A.flow, sigma: 1 }
  FB1: { measures: B.flow, sigma: 1 }
  FB2: { measures: B.flow, sigma: 1 }
