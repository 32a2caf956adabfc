# The settings and data behind the results in atlantic.csv. With any others, they do not apply.
citation: Vaughan, Smith, Williams and Prager (2001)
settings:
  natural_mortality: 0.45
  biology: {first_age_duration: 0.5, recruit_age: 1, maturity_age: 3, female_fraction: 0.5}
  vpa: {full_age: 2, terminal_f: null, terminal_f_with_bait: null, recent_years: 3}
  recruitment.errors: normal
  benchmarks.recent_years: 5
  benchmarks.flat_selectivity: true
  benchmarks.projection_years: 100
  control_rule.f_threshold: Fmed
data:
  reduction catch at age: 'cd15b4ae541b2356'
  bait catch at age: '8e177b0266f497c4'
  landings: '0b3b22d274575b3f'
  Chesapeake Bay catch: '26f9a918575592e9'
  weight at age: null
  maturity: '18081ca483f1fa62'
  fecundity: null
