"""`compare`: which search finds the best front."""
