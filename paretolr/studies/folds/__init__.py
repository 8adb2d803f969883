"""The one cross-validation: `splits.py` deals the folds, `run.py` runs them, and `cross_validation.py` sums them up."""
