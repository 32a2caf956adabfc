"""One method per module: arrays and frames in, a frozen result out."""
