# A mass meter against a volume meter and a densitometer. By symmetry each takes the same relative share of a small gap.
version: 1
flowsheet: volume-times-density
variables: { mass: {}, density: {} }
sensors:
  M: { measures: mass, sigma: 1% }
  D: { measures: density, sigma: 1% }
  V: { measures: mass / density, sigma: 1% }
