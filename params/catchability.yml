# Weekly catchability of Atlantic menhaden. The defaults follow Atran (1986).

seed: 1986          # starts every random draw, so that a rerun gives the same numbers
bootstrap: 1000     # simulations with a constant q; permutation tests use ten times as many

# Per year: one number, or one for each age, as in {0: 1.1, 1: 0.8, 2: 0.6, ...}.
natural_mortality: 0.45

effort_unit: vessel-week  # names the unit of q on the page
featured_age: 2           # the age that the summary and the figure of F describe

# An age is untestable with fewer than these. A Friedman test needs the same weeks in each year.
minimum_weeks: 5
minimum_years: 3
alpha: 0.05               # level of the tests between years and of their multiple comparisons

calendar:
  first_month: 3          # the fishing year runs March to February; used to number dated weeks
  weeks_per_year: 52      # natural mortality is divided by this

vpa:
  # How the annual F starts each season. last_week is the thesis's rule: the last week's F is the
  # annual F over the number of weeks with a catch. season_total makes the weekly Fs sum to it.
  terminal: last_week
  annual_f: null          # one number, or one for each age, to use in place of annual_f.csv

# The mid-season weeks of the regressions. A season runs from an age's first catch to its last.
window:
  trim_start: 0.2         # share of the season left out at its start
  trim_end: 0.2           # and at its end
  weeks: null             # or first and last weeks for some ages, as in {1: [14, 32], 2: [12, 33]}

# The errors in the simulations with a constant q.
simulation:
  annual_f_cv: 0.3        # of each season's annual F; an assumption, which the data cannot check
  catch_cv: null          # of each week's catch; null takes it from the scatter of q between weeks
