"""A set of models: dominance, indicators, selection and storage."""
