# The component balance depends on these equations, but only where they hold.
version: 1
flowsheet: splitter
components: [x]
streams:
  A: { to: Tee }
  B: { from: Tee }
  C: { from: Tee }
equations:
  b: B.x = A.x
  c: C.x = A.x
sensors:
  FA: { measures: A.flow, sigma: 1 }
  FB: { measures: B.flow, sigma: 1 }
  XA: { measures: A.x, sigma: 0.01 }
  XB: { measures: B.x, sigma: 0.01 }
