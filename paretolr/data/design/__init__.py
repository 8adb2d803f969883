"""From typed columns to a design matrix: formulas, transforms, imputation and collinearity."""

from paretolr.data.design.design import Design, Factor, Fill, Term, Treatment

__all__ = ["Design", "Factor", "Fill", "Term", "Treatment"]  # what a model stores, under the path that pickles hold
