# The readings pull an equation to the edge of its tolerance, and no further.
version: 1
flowsheet: tolerance
variables: { x: {}, y: {} }
equations:
  rough: { equation: x = y, tolerance: 1 }
sensors:
  X: { measures: x, sigma: 0.1 }
  Y: { measures: y, sigma: 0.1 }
reconcile: { detect: none }
