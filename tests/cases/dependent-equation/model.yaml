# An overall balance repeats the units' own, but for rounding.
version: 1
flowsheet: dependent-equation
streams:
  A: { to: U1 }
  B: { from: U1, to: U2 }
  C: { from: U2 }
sensors:
  FA: { measures: A.flow, sigma: 1 }
  FB: { measures: B.flow, sigma: 1 }
  FC: { measures: C.flow, sigma: 1 }
equations:
  overall: 0.1 * A.flow + 0.2 * A.flow = 0.3 * C.flow
