"""The fish: growth, weight and maturity, and a stock as numbers at age."""
