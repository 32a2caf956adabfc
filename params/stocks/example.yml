# A simulated stock, whose indices come from the simulated tows of data/surveys/.
# docs/inputs/stocks.md explains each key. To drop it, delete this file and data/stocks/example/.

title: Simulated stock
units: {landings: t, weight: g, numbers: millions}
comparison: the truth               # whose results are in results.csv

fleets:
  Purse seine:
    selectivity: {form: double_logistic}
  Pound net:
    selectivity: {form: logistic}

indices:
  Juveniles:
    survey: example_seine           # a recipe of params/surveys.yml; a list is joined by Conn's method
    ages: 0
    timing: 0.6
  Gill net:
    survey: example_gill_net
    ages: [1, 6]
    timing: 0.3
    selectivity: {form: logistic}

limits:
  f_threshold: F30%
  f_target: F40%
  ssb_threshold: 50% of equilibrium
  ssb_target: equilibrium

projection:
  years: 3
  risk: 0.25                        # the chance of overfishing or depletion that is accepted

# A second page tests these: docs/methods/harvest_rules.md. A real test needs 100 futures or more.
harvest_rules:
  futures: 20
  years: 10
  note: This small example has too few futures to choose between close rules.
  rules:
    Today's catch: {catch: today}
    Hockey stick: {hockey_stick: {full_at: 2, closed_at: 0.5}, assess_every: 4, max_change: 0.3}
    Survey rule:
      index: {catch: 100000, weights: {Gill net: 2, Juveniles: 1}, closed_at: 0.2}
      tune: [20000, 200000]         # the greatest catch in this range that meets the risk
  cases:
    Poor recruits: {recruits: 0.6, poor_years: 3}
