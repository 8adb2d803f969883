"""How small a model can be: `simplify`, its folds, and the rule that recommends a size."""
