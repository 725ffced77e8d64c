# A meter reads zero between two that agree.
version: 1
flowsheet: dead-meter
streams:
  A: { to: U1 }
  B: { from: U1, to: U2 }
  C: { from: U2 }
sensors:
  FA: { measures: A.flow, sigma: 2% }
  FB: { measures: B.flow, sigma: 2% }
  FC: { measures: C.flow, sigma: 2% }
