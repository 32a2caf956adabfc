# Atlantic menhaden. The defaults follow Vaughan, Smith, Williams and Prager (2001).

seed: 2001          # starts every random draw, so that a rerun gives the same numbers
bootstrap: 1000     # replicates of each bootstrap and Monte Carlo

# Per year: one number, or one for each age, as in {0: 1.1, 1: 0.8, 2: 0.6, ...}.
natural_mortality: 0.45

# First year of the trends fitted to exploitation rates.
trend_since: 1965

biology:
  # The share of its year for which the youngest age is in the fishery. Its M is multiplied by this.
  first_age_duration: 0.5
  recruit_age: 1
  maturity_age: 3         # all fish this old spawn; maturity.csv replaces it
  female_fraction: 0.5    # SSB counts females

vpa:
  full_age: 2             # first age that is fully recruited to the fishery
  # Full F in the last year, for each run. null takes it from recent catch curves.
  terminal_f: null
  terminal_f_with_bait: null
  recent_years: 3         # years averaged for that catch curve, and for young ages' selectivity

recruitment:
  errors: normal          # or lognormal
  without: [1958]         # year classes left out of the second fit of each curve

benchmarks:
  recent_years: 5         # years averaged for selectivity and weight at age
  flat_selectivity: true  # fully recruited ages share one F; false takes each age's own
  spr_percent: [5, 10, 20]
  projection_years: 100   # length of the Ricker projection that finds MSY

control_rule:
  # F0.1, Fmax, Fmed, an SPR level such as F20%, or a number.
  f_target: Fmax
  f_threshold: Fmed       # the SSB target is the equilibrium here, with median recruitment
  threshold_fraction: null  # SSB threshold as a share of its target; null is 1 - M, at least 0.5
  # Shown beside the recomputed limits, and never used to judge status. SSB is in 1,000 t.
  adopted:
    name: Amendment 1
    f_target: 1.0
    f_threshold: 1.4
    ssb_target: 37.4
    ssb_threshold: 20.57

# The statistical catch-at-age model of Appendix B. The CVs are the paper's. It gives no sample
# sizes or spreads, so the report shows what halving and doubling each of them does.
age_structured:
  # sample_size is the effective number of fish behind each year's age composition.
  reduction: {landings_cv: 0.05, sample_size: 100}
  bait: {landings_cv: 0.15, sample_size: 25}
  index_cv: 0.25          # of the coastwide juvenile index, in every year
  spreads:                # standard deviations of the yearly values about their mean
    recruitment: 0.7      # of ln recruits
    f: 0.7                # of each fleet's ln F
    a50: 0.3              # of each fleet's age at 50% selection, in years
  jitters: 10             # further searches from random starts, which should find the same fit
  # The likelihood is profiled over natural_mortality times each of these.
  m_multiples: [0.4, 0.6, 0.8, 1.2, 1.4, 1.6, 1.8, 2.0]

juvenile_indices:
  # By the regions of juvenile_indices.csv, on any scale; null weights them equally. The weights
  # are the paper's, and the names take in those that the survey report writes.
  region_weights:
    Southern New England: 0.05
    Mid-Atlantic: 0       # the paper gives this region no weight
    Chesapeake Bay: 0.45
    North Carolina: 0.35
    South Atlantic: 0.15  # the paper's weight for SEAMAP, here for southern surveys of age 0
    SEAMAP: 0             # it catches ages 1 and 2, so the paper leaves it out in the end

# The surplus-production model of Appendix C, fitted to the VPA's total biomass.
production:
  b1_over_k: null         # first-year biomass as a share of carrying capacity; null estimates it
  timing: start           # biomass at the start of each year, or its mean over the year
  starts: 40              # scattered starting values
  interval: 0.8           # coverage of the bootstrap intervals
  low_biomass: 0.5        # the stock is depleted below this share of BMSY

uncertainty:
  # Coefficients of variation of the Monte Carlo's lognormal errors. They are assumptions.
  m_cv: 0.2
  terminal_f_cv: 0.3
  catch_cv: 0.15          # of each year's catch at each age
  retrospective_years: 5

projection:
  years: 3
  catches_kt: null        # as in [150, 200, 250]; null runs from half to 1.5 times the last landings
  # period resamples the recruits of recruit_years. ssb_level resamples all year classes that were
  # spawned at a like level of SSB: low, moderate or high.
  recruits_by: period
  recruit_years: null     # first and last, as in [1991, 2000]; null is the last ten years
  highest_f: 3.0          # a catch that needs a higher full F is cut to what this F takes
  risk: 0.25              # the chance of overfishing or depletion that is accepted

data_checks:
  minimum_years: 10       # of catch at age; with fewer there is no report
  # Landings divided by the catch in numbers must lie between these, or the units are wrong.
  lightest_mean_weight_g: 20
  heaviest_mean_weight_g: 1000
  landings_tolerance: 0.2   # how far catch x weight may be from the landings in the median year
  tonnes_per_100_fish: 200  # the rule of thumb for adequate sampling
