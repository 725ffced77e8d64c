# An invented methanol plant of about 2,400 tonnes a day, in tonnes an hour.
# Unreacted gas, process condensate and column reflux are recycled, and five lines have no meter.
version: 1
flowsheet: methanol

streams:
  # Reforming
  NaturalGas:    { to: GasHeader }
  FeedGas:       { from: GasHeader, to: Reformer }
  FuelGas:       { from: GasHeader, to: FuelDrum }
  MakeUpWater:   { to: Deaerator }
  BoilerFeed:    { from: Deaerator, to: SteamDrum }
  ProcessSteam:  { from: SteamDrum, to: Reformer }
  ExportSteam:   { from: SteamDrum }
  Blowdown:      { from: SteamDrum }
  WetSyngas:     { from: Reformer, to: KnockOut }
  Condensate:    { from: KnockOut, to: Deaerator }
  DrySyngas:     { from: KnockOut, to: Compressor }
  CarbonDioxide: { to: Compressor }
  # Synthesis loop
  MakeUpGas:     { from: Compressor, to: Circulator }
  ReactorFeed:   { from: Circulator, to: Reactor }
  ReactorOutlet: { from: Reactor, to: Separator }
  LoopGas:       { from: Separator, to: PurgeTee }
  RecycleGas:    { from: PurgeTee, to: Circulator }
  PurgeGas:      { from: PurgeTee, to: FuelDrum }
  RawMethanol:   { from: Separator, to: LetDown }
  FlashGas:      { from: LetDown, to: FuelDrum }
  Fuel:          { from: FuelDrum }
  # Distillation
  Crude:         { from: LetDown, to: Topper }
  LightEnds:     { from: Topper, to: FuelDrum }
  Topped:        { from: Topper, to: Refiner }
  Overhead:      { from: Refiner, to: RefluxDrum }
  Reflux:        { from: RefluxDrum, to: Refiner }
  Distillate:    { from: RefluxDrum, to: Rundown }
  FuselOil:      { from: Refiner }
  BottomWater:   { from: Refiner, to: WaterTee }
  ReusedWater:   { from: WaterTee, to: Deaerator }
  WasteWater:    { from: WaterTee }
  Product:       { from: Rundown }

# Guesses set the operating point for `check` and `simulate`. Reconciliation needs none.
variables:
  NaturalGas.flow:    { guess: 72, unit: t/h }
  FuelGas.flow:       { guess: 12 }
  BoilerFeed.flow:    { guess: 204 }
  ProcessSteam.flow:  { guess: 160 }
  Blowdown.flow:      { guess: 4 }
  Condensate.flow:    { guess: 92 }
  CarbonDioxide.flow: { guess: 18 }
  RecycleGas.flow:    { guess: 420 }
  PurgeGas.flow:      { guess: 14 }
  FlashGas.flow:      { guess: 3 }
  LightEnds.flow:     { guess: 2 }
  Reflux.flow:        { guess: 130 }
  FuselOil.flow:      { guess: 1.5 }
  BottomWater.flow:   { guess: 25.5 }
  ReusedWater.flow:   { guess: 18 }

sensors:
  FQ-100: { measures: NaturalGas.flow,    sigma: 0.5%, asset: EQ-1100 }
  FI-101: { measures: FeedGas.flow,       sigma: 1%,   asset: EQ-1101 }
  FI-102: { measures: FuelGas.flow,       sigma: 1.5%, asset: EQ-1102 }
  FI-110: { measures: MakeUpWater.flow,   sigma: 1%,   asset: EQ-1110 }
  FI-111: { measures: BoilerFeed.flow,    sigma: 1%,   asset: EQ-1111 }
  FI-112: { measures: ProcessSteam.flow,  sigma: 1.5%, asset: EQ-1112 }
  FI-113: { measures: ExportSteam.flow,   sigma: 1.5%, asset: EQ-1113 }
  FI-120: { measures: Condensate.flow,    sigma: 1%,   asset: EQ-1120 }
  FI-201: { measures: DrySyngas.flow,     sigma: 1.5%, asset: EQ-1201 }
  FI-202: { measures: CarbonDioxide.flow, sigma: 1%,   asset: EQ-1202 }
  FI-203: { measures: MakeUpGas.flow,     sigma: 1.5%, asset: EQ-1203 }
  FI-210: { measures: ReactorFeed.flow,   sigma: 1.5%, asset: EQ-1210 }
  FI-211: { measures: RecycleGas.flow,    sigma: 1.5%, asset: EQ-1211 }
  FI-212: { measures: PurgeGas.flow,      sigma: 1.5%, asset: EQ-1212 }
  FI-220: { measures: RawMethanol.flow,   sigma: 1%,   asset: EQ-1220 }
  FI-230: { measures: Fuel.flow,          sigma: 1.5%, asset: EQ-1230 }
  FI-301: { measures: Crude.flow,         sigma: 0.5%, asset: EQ-1301 }
  FI-302: { measures: LightEnds.flow,     sigma: 3%,   asset: EQ-1302, floor: 0.02 }
  FI-303: { measures: Topped.flow,        sigma: 0.5%, asset: EQ-1303 }
  FI-310: { measures: Overhead.flow,      sigma: 1.5%, asset: EQ-1310 }
  FI-311: { measures: Reflux.flow,        sigma: 0.5%, asset: EQ-1311 }
  FI-312: { measures: Distillate.flow,    sigma: 0.5%, asset: EQ-1312 }
  FI-313: { measures: FuselOil.flow,      sigma: 2%,   asset: EQ-1313, floor: 0.02 }
  FI-320: { measures: BottomWater.flow,   sigma: 1%,   asset: EQ-1320 }
  FI-321: { measures: ReusedWater.flow,   sigma: 1%,   asset: EQ-1321 }
  FI-322: { measures: WasteWater.flow,    sigma: 2%,   asset: EQ-1322, floor: 0.05 }
  FI-330: { measures: Product.flow,       sigma: 0.5%, asset: EQ-1330 }
  FQ-331: { measures: Product.flow,       sigma: 0.2%, asset: EQ-1331 }
