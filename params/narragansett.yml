# Narragansett Bay in-season bulletin. The defaults follow Gibson (2007).

seed: 2007          # starts every random draw, so that a rerun gives the same numbers
bootstrap: 1000     # replicates of each bootstrap
as_of: null         # last day of data and windows to use, as --as-of sets it; null uses them all

# true withholds absolute landings, catch rates and daily biomass, and rounds what would give
# them away. See docs/methods/narragansett.md for what the rest still reveals.
confidential: false
confidential_step: 0.05   # the rounding, as a share of the cap

season:
  opens: "04-01"          # month and day; a date in the data before this is refused
  closes: "11-30"         # and so is one after this
  late_from: "09-01"      # fish sampled from this day on are tested for loss of condition

# When fish moved in or out. Give each season's in params/years/YEAR.yml, as 2007 does.
# [] means that none moved. null uses the windows proposed from the data, with a failed check.
windows: null

model:
  survival_growth: 0.9992   # G: daily survival (0.9986) times daily growth in weight (1.0006)
  cpue:
    weight: 0.5             # of catch per set in the fit, where a flight has 1; 0 leaves it out
    exponent: 1.0           # below 1, catch per set falls more slowly than biomass
  further: {}               # for an index in indices.csv, as in {trawl: {weight: 0.25}}; else 1 and 1
  q_prior: null             # spotter q from experimental sets, as in {median: 0.8, cv: 0.25}
  arrivals: to_peak         # exploitable biomass counts immigration up to peak biomass, or all
  window_days: 3            # how far each end of a window may be wrong, for the wider intervals
  trap_pulse_share: 0.15    # a trap catch above this share of the largest marks moving fish

limits:
  policy: 0.5               # share of exploitable biomass that may be landed; sets the status
  natural_mortality: 0.5    # per year; turns the two F below into exploitation rates
  f_target: 0.75            # the coastwide target, which is 43%
  f_threshold: 1.18         # the coastwide threshold, which is 57%
  near_share: 0.8           # the cap is near once this share of it is used
  near_chance: 0.25         # fishing should stop once the chance that the cap is passed is this high

fleet:                      # gives the weeks of fishing left
  daily_limit_lb: 75000     # for each vessel
  vessels: 2                # that are fishing
  days_a_week: 5            # on which fishing is allowed

sensitivity:
  days_added: [-3, -2, -1, 1, 2, 3]             # to the end of every window
  cpue_exponents: [0.25, 0.5, 0.75, 1.0, 1.25]  # at which the model is refitted
  weeks_dropped: 8                              # from the end of the data, one at a time

data_checks:
  minimum_flights: 6        # with fewer, catch per set stands alone, given this many days of it
  days_since_flight: 7      # an older last flight fails a check
  lowest_q: 0.1             # a spotter q below this fails a check: it suggests a slip of units
  highest_q: 3              # and so does one above this
