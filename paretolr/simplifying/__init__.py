"""The searches for small models: subsets of the user's columns, and cards of conditions with whole points."""
