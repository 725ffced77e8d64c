# Bagajewicz, Jiang and Sánchez (1999), Figure 3, with two biases and no noise.
version: 1
flowsheet: recycle
streams:
  S1: { to: U1 }
  S2: { from: U1, to: U2 }
  S3: { from: U2, to: U3 }
  S4: { from: U3, to: U1 }
  S5: { from: U3, to: U4 }
  S6: { from: U4, to: U1 }
  S7: { from: U4 }
sensors:
  F1: { measures: S1.flow, sigma: 0.0395285 }
  F2: { measures: S2.flow, sigma: 0.118585 }
  F3: { measures: S3.flow, sigma: 0.118585 }
  F4: { measures: S4.flow, sigma: 0.0395285 }
  F5: { measures: S5.flow, sigma: 0.0790569 }
  F6: { measures: S6.flow, sigma: 0.0395285 }
  F7: { measures: S7.flow, sigma: 0.0395285 }
reconcile: { leaks: false, alpha: 0.1 }
