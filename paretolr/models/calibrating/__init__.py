"""Telling when a model's risks are too poor to use, and fitting them again."""
