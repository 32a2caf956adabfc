weekly_catch.csv:
  citation: >-
    Made by scripts/simulate_catchability.py, because the weekly data of Atran (1986) were never
    published. Each year's weeks sum to the reduction catch at age of Vaughan, Smith, Williams and
    Prager (2001). The effort and the split among weeks are invented.
  units: millions of fish; effort in vessel-weeks
  kind: simulated
annual_f.csv:
  citation: >-
    Made by scripts/simulate_catchability.py: the F of the simulated fishery, with error added.
  units: per year
  kind: simulated
simulated_truth.csv:
  citation: The slope b within a season, from which scripts/simulate_catchability.py made the catches.
  units: none
  kind: simulated
