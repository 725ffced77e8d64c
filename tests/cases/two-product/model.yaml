# The two-product formula, with its sigma by propagation of errors.
version: 1
flowsheet: two-product
components: [cu]
streams:
  Feed: { to: Cell }
  Conc: { from: Cell }
  Tail: { from: Cell }
sensors:
  W: { measures: Feed.flow, sigma: 10 }
  AF: { measures: Feed.cu, sigma: 0.0004 }
  AC: { measures: 100 * Conc.cu, sigma: 0.5 }
  AT: { measures: Tail.cu, sigma: 0.0001 }
