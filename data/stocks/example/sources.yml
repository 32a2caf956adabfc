landings.csv:
  citation: Drawn by simulate_stock.py.
  kind: simulated
ages.csv:
  citation: Drawn by simulate_stock.py.
  kind: simulated
biology.csv:
  citation: Drawn by simulate_stock.py.
  kind: simulated
results.csv:
  citation: Drawn by simulate_stock.py.
  kind: simulated
