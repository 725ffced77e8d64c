# Two sections, one with two meters on a stream and one with no reading at all.
version: 1
flowsheet: disconnected
streams:
  A: { to: U1 }
  B: { from: U1 }
  C: { to: U2 }
  D: { from: U2 }
sensors:
  FA1: { measures: A.flow, sigma: 3 }
  FA2: { measures: A.flow, sigma: 4 }
  FC: { measures: C.flow, sigma: 1 }
