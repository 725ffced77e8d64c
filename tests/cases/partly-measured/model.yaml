# One variable of each class. The answer is the closed form.
version: 1
flowsheet: partly-measured
streams:
  S1: { to: U1 }
  S2: { from: U1, to: U2 }
  S3: { from: U1, to: U2 }
  S4: { from: U2, to: U3 }
  S5: { from: U3, to: U4 }
  S6: { from: U4 }
  S7: { from: U4 }
sensors:
  F1: { measures: S1.flow, sigma: 2 }
  F4: { measures: S4.flow, sigma: 1 }
  F5: { measures: S5.flow, sigma: 2 }
  F7: { measures: S7.flow, sigma: 0.5 }
