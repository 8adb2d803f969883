"""Which columns are rejected, which are only suspect, and which rows are dropped."""
