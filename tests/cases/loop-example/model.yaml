# Bagajewicz, Jiang and Sánchez (1999), Figure 2, on which the unmodified method divides by zero.
version: 1
flowsheet: loop-example
streams:
  S1: { to: U1 }
  S2: { from: U1, to: U2 }
  S3: { from: U2, to: U3 }
  S4: { from: U3, to: U1 }
  S5: { from: U3 }
sensors:
  F1: { measures: S1.flow, sigma: 0.5 }
  F2: { measures: S2.flow, sigma: 1 }
  F3: { measures: S3.flow, sigma: 1 }
  F4: { measures: S4.flow, sigma: 0.5 }
  F5: { measures: S5.flow, sigma: 0.5 }
reconcile: { detect: mcglr }
