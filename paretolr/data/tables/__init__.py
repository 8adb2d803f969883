"""A table's raw cells, and what each one means: a number, a level or a gap."""
