catch_at_age.csv:
  citation: >-
    Vaughan, Smith and Prager (2000), Table 2, from port sampling by the NMFS Beaufort Laboratory.
    Printed to the nearest 10 million, so a zero stands for a catch below 5 million.
  units: millions of fish
  kind: published
landings.csv:
  citation: Vaughan, Smith and Prager (2000), Tables 1 and 2.
  units: landings in 1,000 t; effort in 1,000 vessel-ton-weeks; plants, vessels and fish in numbers
  kind: published
weight_length.csv:
  citation: >-
    Vaughan, Smith and Prager (2000), Table 3. Both coefficients are printed to one decimal.
  units: weight in g, fork length in mm
  kind: published
growth.csv:
  citation: Vaughan, Smith and Prager (2000), Table 4.
  units: fork length in mm, K per year, t0 in years
  kind: published
