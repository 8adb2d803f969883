"""`evaluate`: discrimination and calibration on a test table."""
