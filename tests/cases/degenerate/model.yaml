# Bagajewicz, Jiang and Sánchez (1999), Table IV: equal biases in S4 and S5 are a single one in S2.
version: 1
flowsheet: equivalent-sets
streams:
  S1: { to: U1 }
  S2: { from: U1, to: U2 }
  S3: { from: U2 }
  S4: { from: U2, to: U3 }
  S5: { from: U3, to: U1 }
  S6: { from: U2 }
sensors:
  F1: { measures: S1.flow, sigma: 0.05 }
  F2: { measures: S2.flow, sigma: 0.05 }
  F3: { measures: S3.flow, sigma: 0.05 }
  F4: { measures: S4.flow, sigma: 0.05 }
  F5: { measures: S5.flow, sigma: 0.05 }
  F6: { measures: S6.flow, sigma: 0.05 }
reconcile: { leaks: false }
