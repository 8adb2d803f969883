"""Many searches: compare, validate, the paper's experiments, and the runner that they share."""
