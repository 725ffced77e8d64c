# A flow of 1e-4 passes through a loop that circulates 1e6. Only its own two meters bear on it.
version: 1
flowsheet: mixed-scales
streams:
  In: { to: U1 }
  Up: { from: U1, to: U2 }
  Down: { from: U2, to: U1 }
  Out: { from: U2 }
sensors:
  F1: { measures: In.flow, sigma: 3e-6 }
  F2: { measures: Up.flow, sigma: 1e4 }
  F3: { measures: Down.flow, sigma: 1e4 }
  F4: { measures: Out.flow, sigma: 4e-6 }
