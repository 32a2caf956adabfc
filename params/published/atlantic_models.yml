# The settings and data behind the results in atlantic_models.csv. With any others, they do not apply.
citation: Vaughan, Smith, Williams and Prager (2001)
settings:
  natural_mortality: 0.45
  biology.first_age_duration: 0.5
  vpa.full_age: 2
  vpa.terminal_f_with_bait: null
  vpa.recent_years: 3
  production.b1_over_k: null
  production.interval: 0.8
data:
  reduction catch at age: 'cd15b4ae541b2356'
  bait catch at age: '8e177b0266f497c4'
  landings: 'ba4202b641d02b96'
  weight at age: null
