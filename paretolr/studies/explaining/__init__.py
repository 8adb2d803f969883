"""`explain`: whether the front is more than chance, and which columns cause it."""
