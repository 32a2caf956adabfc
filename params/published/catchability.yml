# The settings behind the results in catchability.csv. With any others, they do not apply.
# No data are listed, because the thesis's were never published.
# catchability_thesis.csv holds its Tables 20 (ln_a and b, with N in fish), 30 (q_), 31 (residual_)
# and 32 (r and points).
citation: Atran (1986)
settings:
  natural_mortality: 0.45
  vpa.terminal: last_week
