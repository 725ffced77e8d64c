# Ragot and Maquin (2004), equation 13.
version: 1
flowsheet: bounded-splitter
streams:
  S1: { to: U1 }
  S2: { from: U1 }
  S3: { from: U1 }
sensors:
  F1: { measures: S1.flow, bound: 1 }
  F2: { measures: S2.flow, bound: 1 }
  F3: { measures: S3.flow, bound: 1 }
reconcile: { method: bounded }
