# Every mistake is reported at once.
version: 1
flowsheet: mistakes
streams:
  Feed: { too: Sump }
  Slurry: { from: Sump }
  Slurry: { from: Sump }
variables:
  Fed.flow: { min: 5 }
  T: { min: 9, max: 1 }
equations:
  open: T = (Slurry.flow + 2
sensors:
  FI-101: { measures: Slury.flow, sigma: 2% }
  FI-102: { measures: Slurry, sigma: -1 }
  FI-103: { measures: T }
correlations:
  - [FI-101, FI-120, 0.2]
reconcile: { detect: mcgl, every: 10 }
