# The bounds leave no way to close the balance.
version: 1
flowsheet: contradiction
streams:
  A: { to: U }
  B: { from: U }
  C: { from: U }
sensors:
  FA: { measures: A.flow, sigma: 1 }
variables:
  A.flow: { max: 10 }
  B.flow: { min: 8 }
  C.flow: { min: 5 }
