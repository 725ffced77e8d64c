# Ragot and Maquin (2004), second example, with E0 and the jacket's heat capacity corrected so that its true values close.
version: 1
flowsheet: bounded-cstr
constants: { V: 7.08, Vc: 1.82, UA: 19170, R: 8314.39, H: -9.86e7, cp: 1.815e5, cpc: 4184, rho: 19.2, rhoc: 1000, k0: 0.0744, E0: 1.182e7 }
equations:
  reactant: { equation: "F / V * (Ci - C) = k0 * exp(-E0 / (R * (273.16 + T))) * C^2", tolerance: 1e-5 }
  reactor_heat: { equation: "F / V * (Ti - T) - H / (rho * cp) * k0 * exp(-E0 / (R * (273.16 + T))) * C^2 = UA / (V * rho * cp) * (T - Tc)", tolerance: 1e-5 }
  jacket_heat: { equation: "UA / (Vc * rhoc * cpc) * (T - Tc) = Fc / Vc * (Tc - Tci)", tolerance: 1e-5 }
variables:
  Fc: {}
  F: {}
  Ci: {}
  C: {}
  Ti: {}
  Tci: {}
  Tc: {}
  T: {}
sensors:
  M_Fc: { measures: Fc, bound: 0.0005 }
  M_F: { measures: F, bound: 0.0025 }
  M_Ci: { measures: Ci, bound: 0.425 }
  M_C: { measures: C, bound: 0.075 }
  M_Ti: { measures: Ti, bound: 5 }
  M_Tci: { measures: Tci, bound: 5 }
  M_Tc: { measures: Tc, bound: 5 }
  M_T: { measures: T, bound: 3 }
reconcile: { method: bounded, detect: none }
