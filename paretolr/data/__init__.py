"""A user's table becomes a Dataset: reading, typing, the design matrix, and the bundled sets."""
