# Gulf menhaden. The defaults follow Vaughan, Smith and Prager (2000).

seed: 2000          # starts every random draw, so that a rerun gives the same numbers
bootstrap: 1000     # replicates of each bootstrap and Monte Carlo

# Per year: one number, or one for each age of the catch, as in {0: 1.6, 1: 1.2, 2: 1.0, ...}.
natural_mortality: 1.1
# The VPA and its benchmarks are repeated with each of these, at every age.
other_mortalities: [0.8, 0.9, 1.0]

biology:
  recruit_age: 1          # the VPA starts here, and leaves out the catch of younger fish
  maturity_age: 2         # all fish this old spawn; maturity.csv replaces it
  female_fraction: 0.5    # SSB and egg production count females
  juvenile_age: 0.5       # years; the age of the fish that juvenile surveys catch
  # ln eggs = ln_a + b ln fork length (mm), with this mean squared error (Lewis and Roithmayr 1981).
  fecundity: {ln_a: -9.872, b: 3.877, mse: 0.140625}

vpa:
  separable_from: 1976    # Murphy's VPA covers the years before
  reference_age: 2        # selectivity is 1 here, and full F is the mean from this age up
  terminal_f: null        # F at that age in the last year; null takes it from a catch curve
  terminal_cohorts: 1     # latest finished year classes whose catch curves are averaged for it
  terminal_selectivity: 1.0   # at the oldest age
  zero_catch: 3           # millions; what a zero stands for in the separable years. null omits it

growth:
  oldest_age: 19          # a larger number in port_samples.csv is a code, not an age
  fewest_fish: 100        # a year with fewer usable fish is not fitted
  scale_to_landings: true # each year's weights are scaled so that catch x weight equals landings

recruitment:
  errors: normal          # or lognormal

benchmarks:
  recent_years: 8         # years averaged for selectivity and size at age: 1990-97 in the paper
  spr_percent: [20, 30]   # levels of static SPR whose F is tabulated

# The paper has no control rule. It takes an SPR below 20% or 30% as a sign of overfishing.
control_rule:
  # F0.1, Fmax, Fmed, an SPR level such as F20%, or a number. SPR here counts biomass.
  f_target: F40%
  f_threshold: F30%       # the SSB target is the equilibrium here, with median recruitment
  threshold_fraction: 0.667   # SSB threshold as a share of its target: 20% of unfished, over 30%
  adopted: null           # a management plan's limits, to show beside these, as in atlantic.yml

# The age-structured model that tests the VPA's verdict. Both values are assumptions: the CV of the
# landings, and the effective number of fish behind each year's age composition.
domed_fit: {landings_cv: 0.05, sample_size: 100}

uncertainty:
  # Coefficients of variation of the Monte Carlo's lognormal errors. They are assumptions.
  m_cv: 0.2
  terminal_f_cv: 0.5
  catch_cv: 0.15          # of each year's catch at each age
  retrospective_years: 5

projection:
  years: 3
  catches_kt: null        # as in [500, 600, 700]; null runs from half to 1.5 times the last landings
  # period resamples the recruits of recruit_years. ssb_level resamples all year classes that were
  # spawned at a like level of SSB: low, moderate or high.
  recruits_by: period
  recruit_years: null     # first and last, as in [1988, 1997]; null is the last ten years
  highest_f: 5.0          # a catch that needs a higher full F is cut to what this F takes
  risk: 0.25              # the chance of overfishing or depletion that is accepted

effort:
  base_year: null         # effective effort is in this year's units; null is the first with effort
  years_averaged: 2       # in the Pella-Tomlinson fit: as many as the ages that make up the catch

# The non-equilibrium logistic model. An aspic.inp replaces its data, b1_over_k and timing.
production:
  b1_over_k: null         # first year's biomass as a share of carrying capacity; null estimates it
  timing: mean            # the index measures the year's mean biomass; or start
  starts: 40              # scattered starting values to fit from
  interval: 0.8           # coverage of the bootstrap intervals
  low_biomass: 0.5        # the share of BMSY below which the stock is called depleted

# What the report calls each column of environment.csv. Any other keeps its own heading.
series_names:
  river_flow_m3s: Mississippi River flow
  nino34_anomaly_c: Niño 3.4 anomaly
  atlantic_sst_anomaly_c: North Atlantic temperature
  nao_winter: North Atlantic Oscillation

data_checks:
  minimum_years: 10       # of catch at age; with fewer there is no report
  minimum_separable_years: 5  # and this many of them from vpa.separable_from on
  # Landings divided by the catch in numbers must lie between these, or the units are wrong.
  lightest_mean_weight_g: 20
  heaviest_mean_weight_g: 500
  landings_tolerance: 0.2 # how far catch x weight may be from the landings in the median year
