# The settings and data behind the results in narragansett.csv. With any others, they do not apply.
citation: Gibson (2007)
settings:
  model.survival_growth: 0.9992
  model.q_prior: null
  model.arrivals: to_peak
  windows: &windows
    - {direction: in, start: 2007-06-07, end: 2007-06-16}
    - {direction: in, start: 2007-07-04, end: 2007-07-10}
    - {direction: out, start: 2007-07-12, end: 2007-07-20}
data:
  trawl lengths: '9398396f5468b1d3'
  quoted flights: '2ca4ce76dc1d9a47'
  rebuilt landings: '12885d7b206d24e7'
# What the arithmetic rows and the simulated example start from. Weights are in million lb.
printed:
  initial_index: 3.366
  recruitment_index: 0.345
  q: 0.745
  cpue_q: 1.017
  exploitable_biomass: 12.392
  share_of_cap: 0.72
  survival_growth: 0.9992
  natural_mortality: 0.5
  f_target: 0.75
  f_threshold: 1.18
  fleet: {daily_limit_lb: 75000, vessels: 2, days_a_week: 5}
  first_day: 2007-05-21
  last_day: 2007-08-22
  # These two are not printed. They are rebuilt from the weekly rates and the dates in the text.
  weekly_landings: [0.29, 0.29, 0.29, 0.475, 0.475, 0.475, 0.75, 0.75, 0.75, 0.45, 0.105]
  windows: *windows
