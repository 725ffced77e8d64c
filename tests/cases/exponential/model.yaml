# The unmeasured variable is nothing like its neighbour in size, and has no guess.
version: 1
flowsheet: exponential
variables: { x: {}, y: {} }
equations:
  growth: exp(x) = y
sensors:
  Y: { measures: y, sigma: 1% }
reconcile: { detect: none }
