# Figures from the steam-cycle example of guideline VDI 2048. The answer is the closed form.
version: 1
flowsheet: vdi2048
variables:
  steam1: {}
  steam2: {}
  feed1: {}
  feed2: {}
  loss: {}
  condensate: {}
  tap7: {}
  tap6: {}
  tap5: {}
  drain: {}
equations:
  boilers: steam1 + steam2 - 0.2 * loss = feed1 + feed2 - 0.6 * loss
  feed_tank: feed1 + feed2 - 0.6 * loss = condensate + tap7 + tap6 + tap5 + 0.4 * loss
  heaters: tap7 + tap6 + tap5 = drain
sensors:
  F1: { measures: steam1, ci95: 2.5 }
  F2: { measures: steam2, ci95: 2.5 }
  F3: { measures: feed1, ci95: 0.535 }
  F4: { measures: feed2, ci95: 0.532 }
  F5: { measures: loss, ci95: 0.105 }
  F6: { measures: condensate, ci95: 0.854 }
  F7: { measures: tap7, ci95: 0.168 }
  F8: { measures: tap6, ci95: 0.058 }
  F9: { measures: tap5, ci95: 0.058 }
  F10: { measures: drain, ci95: 0.205 }
correlations:
  - [F1, F2, 0.2]
  - [F3, F4, 0.4]
