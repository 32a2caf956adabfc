example_seine.csv:
  citation: Drawn by simulate_surveys.py.
  units: one row a haul; temperature in °C
  kind: simulated
example_seine_catches.csv:
  citation: Drawn by simulate_surveys.py.
  units: fish
  kind: simulated
example_seine_lengths.csv:
  citation: Drawn by simulate_surveys.py.
  units: fork length in mm
  kind: simulated
example_trawl.csv:
  citation: Drawn by simulate_surveys.py.
  units: fish a tow; depth in m; salinity in ppt
  kind: simulated
example_electrofishing.csv:
  citation: Drawn by simulate_surveys.py.
  units: fish a transect; salinity in ppt; temperature in °C
  kind: simulated
example_electrofishing_lengths.csv:
  citation: Drawn by simulate_surveys.py.
  units: standard length in mm
  kind: simulated
example_gill_net.csv:
  citation: Drawn by simulate_surveys.py.
  units: fish a set; soak time in hours
  kind: simulated
true_abundance.csv:
  citation: Drawn by simulate_surveys.py.
  units: relative abundance
  kind: simulated
