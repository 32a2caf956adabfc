"""One module per topic: a result in, a figure out."""
