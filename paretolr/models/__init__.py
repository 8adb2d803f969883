"""One model: the Newton solvers, separation, inference and prediction."""
