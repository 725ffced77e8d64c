# A meter with a percentage accuracy reads zero.
version: 1
flowsheet: stopped-line
streams:
  A: { to: U }
  B: { from: U }
  C: { from: U }
sensors:
  FA: { measures: A.flow, sigma: 2% }
  FB: { measures: B.flow, sigma: 2% }
  FC: { measures: C.flow, sigma: 2% }
