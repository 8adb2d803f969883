"""Finding coefficients: the likelihood, the Newton solvers, separation and the tuned ridge."""
