# The settings and data behind the results in gulf.csv. With any others, they do not apply.
citation: Vaughan, Smith and Prager (2000)
settings:
  natural_mortality: 1.1
  other_mortalities: [0.8, 0.9, 1.0]
  biology:
    recruit_age: 1
    maturity_age: 2
    female_fraction: 0.5
    juvenile_age: 0.5
    fecundity: {ln_a: -9.872, b: 3.877, mse: 0.140625}
  vpa:
    separable_from: 1976
    reference_age: 2
    terminal_f: null
    terminal_cohorts: 1
    terminal_selectivity: 1.0
    zero_catch: 3
  growth.scale_to_landings: true
  recruitment.errors: normal
  benchmarks: {recent_years: 8, spr_percent: [20, 30]}
  effort: {base_year: null, years_averaged: 2}
  production.b1_over_k: null
  production.timing: mean
data:
  catch at age: '76ce8c9b1839763e'
  landings and effort: 'fa3a21fb7c536adc'
  growth: '2fbb44af9a7d4b59'
  weight and length: '9a5d626e84e35f77'
  port samples: null
  maturity: '58431f0a7fdc9eed'
  ASPIC run: null
