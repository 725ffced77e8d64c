# One flow read three times, and a balance that the other two imply.
version: 1
flowsheet: closed-loop
streams:
  A: { from: U1, to: U2 }
  B: { from: U2, to: U3 }
  C: { from: U3, to: U1 }
sensors:
  FA: { measures: A.flow, sigma: 1 }
  FB: { measures: B.flow, sigma: 1 }
  FC: { measures: C.flow, sigma: 1 }
