"""From a Dataset to a Front: the pymoo Problem, its search space, and one file for each algorithm."""
