# Ragot and Maquin (2004), first example, without the equation that its intervals cannot satisfy.
version: 1
flowsheet: bounded-academic
equations:
  e1: { equation: "x1 * x2 + x5 = 5.5254", tolerance: 1e-5 }
  e3: { equation: "x1 * x3^2 = x6", tolerance: 1e-5 }
  e4: { equation: "x4^3 = x1 * x3", tolerance: 1e-5 }
  e5: { equation: "x5 * x3^2 + x1 / x4 = x6", tolerance: 1e-5 }
variables:
  x1: {}
  x2: {}
  x3: {}
  x4: {}
  x5: {}
  x6: {}
sensors:
  M_x1: { measures: x1, bound: 0.12 }
  M_x2: { measures: x2, bound: 0.94 }
  M_x3: { measures: x3, bound: 0.78 }
  M_x4: { measures: x4, bound: 0.27 }
  M_x5: { measures: x5, bound: 0.11 }
  M_x6: { measures: x6, bound: 3.18 }
reconcile: { method: bounded, detect: none }
