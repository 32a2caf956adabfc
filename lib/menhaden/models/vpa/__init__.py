"""Virtual population analysis: a stock rebuilt from its catch at age alone."""
