# More leaves than enters, which only the unmetered flow's bound shows.
version: 1
flowsheet: far-past-a-bound
streams:
  A: { to: U }
  B: { from: U }
  C: { from: U }
sensors:
  FA: { measures: A.flow, sigma: 1 }
  FB: { measures: B.flow, sigma: 1 }
