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
