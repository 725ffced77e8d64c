# The stirred reactor of Laylabadi and Taylor (2006), in their scaled units, with the constants customary for it.
# No sensor declares its accuracy: the noise is estimated from the readings.
version: 1
flowsheet: cstr

constants: { dilution: 0.01, k0: 7.86e12, EA: 14090, Tr: 100, heat: 0.27, cooling: 0.005, Tc: 3.4 }

variables:
  A:  { min: 0, max: 20 }
  T:  { min: 0, max: 10 }
  A0: { min: 0, max: 20, guess: 6.5, input: true }
  T0: { min: 0, max: 10, guess: 3.5, input: true }
  reaction: { min: 0 }

equations:
  kinetics: reaction = k0 * exp(-EA / (T * Tr)) * A
  reactant: der(A) = dilution * (A0 - A) - reaction
  energy:   der(T) = dilution * (T0 - T) + heat * reaction - cooling * (T - Tc)

sensors:
  AI-1: { measures: A0, sigma: auto }
  TI-1: { measures: T0, sigma: auto }
  AI-2: { measures: A,  sigma: auto }
  TI-2: { measures: T,  sigma: auto }

reconcile: { every: 2s, window: 2s, horizon: 10 }
