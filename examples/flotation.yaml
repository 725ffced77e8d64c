# An invented copper flotation circuit: rougher, scavenger and cleaner, in tonnes of solids an hour.
# Only three flows are metered. The assays give the others, and the recovery.
version: 1
flowsheet: flotation
components: [cu, fe]

streams:
  Feed:          { to: Conditioner }
  RougherFeed:   { from: Conditioner, to: Rougher }
  RougherConc:   { from: Rougher, to: Cleaner }
  RougherTail:   { from: Rougher, to: Scavenger }
  ScavengerConc: { from: Scavenger, to: Conditioner }
  CleanerTail:   { from: Cleaner, to: Conditioner }
  Concentrate:   { from: Cleaner }
  Tailings:      { from: Scavenger, to: TailsBox }
  Backfill:      { from: TailsBox }
  ToDam:         { from: TailsBox }

units:
  TailsBox: { splitter: true }

# Guesses set the operating point for `check` and `simulate`.
variables:
  Feed.flow:          { guess: 500, unit: t/h }
  Concentrate.flow:   { guess: 20 }
  CleanerTail.flow:   { guess: 30 }
  ScavengerConc.flow: { guess: 25 }
  Backfill.flow:      { guess: 150 }
  Concentrate.cu:     { guess: 0.27 }
  CleanerTail.cu:     { guess: 0.02 }
  ScavengerConc.cu:   { guess: 0.035 }
  Tailings.cu:        { guess: 0.0012 }
  Concentrate.fe:     { guess: 0.29 }
  CleanerTail.fe:     { guess: 0.17 }
  ScavengerConc.fe:   { guess: 0.12 }
  Tailings.fe:        { guess: 0.04 }
  Recovery:           { min: 0, max: 100, unit: "%" }

equations:
  recovery: Recovery * Feed.flow * Feed.cu = 100 * Concentrate.flow * Concentrate.cu

# Fractions run from 0 to 1, and the analyser reports percentages.
sensors:
  WI-100:    { measures: Feed.flow, sigma: 1.5% }
  FI-140:    { measures: Concentrate.flow, sigma: 3% }
  FI-160:    { measures: Backfill.flow, sigma: 3% }
  AI-100.Cu: { measures: 100 * Feed.cu, sigma: 3% }
  AI-100.Fe: { measures: 100 * Feed.fe, sigma: 3% }
  AI-110.Cu: { measures: 100 * RougherFeed.cu, sigma: 3% }
  AI-110.Fe: { measures: 100 * RougherFeed.fe, sigma: 3% }
  AI-120.Cu: { measures: 100 * RougherConc.cu, sigma: 2% }
  AI-120.Fe: { measures: 100 * RougherConc.fe, sigma: 2% }
  AI-121.Cu: { measures: 100 * RougherTail.cu, sigma: 5% }
  AI-121.Fe: { measures: 100 * RougherTail.fe, sigma: 3% }
  AI-130.Cu: { measures: 100 * ScavengerConc.cu, sigma: 3% }
  AI-130.Fe: { measures: 100 * ScavengerConc.fe, sigma: 3% }
  AI-140.Cu: { measures: 100 * Concentrate.cu, sigma: 1.5% }
  AI-140.Fe: { measures: 100 * Concentrate.fe, sigma: 1.5% }
  AI-141.Cu: { measures: 100 * CleanerTail.cu, sigma: 4% }
  AI-141.Fe: { measures: 100 * CleanerTail.fe, sigma: 3% }
  AI-150.Cu: { measures: 100 * Tailings.cu, sigma: 6% }
  AI-150.Fe: { measures: 100 * Tailings.fe, sigma: 3% }

reconcile: { method: contaminated, leaks: false }
