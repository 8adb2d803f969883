"""Reshaping columns so that a logistic model fits them: the candidates, their evidence, and `mend` itself."""
