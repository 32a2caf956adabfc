2007/landings.csv:
  citation: >-
    Written by scripts/simulate_narragansett.py. The daily totals are the rebuilt landings; the
    vessels' shares and their sets are invented.
  units: lb; net sets
  kind: simulated
2007/flights.csv:
  citation: Written by scripts/simulate_narragansett.py from Table 2 of Gibson (2007), with invented noise.
  units: million lb
  kind: simulated
2007/traps.csv:
  citation: >-
    Written by scripts/simulate_narragansett.py. The pulses follow the dates in Gibson (2007); the
    catches are invented.
  units: lb
  kind: simulated
2007/fish_samples.csv:
  citation: >-
    Written by scripts/simulate_narragansett.py around the mean length and weight in Gibson (2007).
    The loss of condition in autumn is invented.
  units: mm; g
  kind: simulated
2007/simulated_truth.csv:
  citation: The values from which scripts/simulate_narragansett.py made the example.
  units: million lb; shares
  kind: simulated
2007/quoted_flights.csv:
  citation: >-
    Gibson (2007), Results. Where the text gives a period or a range, the basis column says which
    day or value stands for it.
  units: million lb
  kind: published
2007/rebuilt_landings.csv:
  citation: >-
    Rebuilt from the weekly rates in Gibson (2007), spread evenly over weekdays, with the last two
    weeks set to match its share of the cap. These are not the reported landings, which were never
    published.
  units: lb
  kind: derived
2007/trawl_lengths.csv:
  citation: >-
    Gibson (2007), Table 1: the Rhode Island Division of Fish and Wildlife's monthly trawl survey,
    1990-2006.
  units: fish; length in cm
  kind: published
