# One composition, read twice.
version: 1
flowsheet: splitter
components: [x]
streams:
  A: { to: Tee }
  B: { from: Tee }
  C: { from: Tee }
units:
  Tee: { splitter: true }
sensors:
  FA: { measures: A.flow, sigma: 1 }
  FB: { measures: B.flow, sigma: 1 }
  XA: { measures: A.x, sigma: 0.01 }
  XB: { measures: B.x, sigma: 0.01 }
