"""`validate`: what holds under cross-validation, and which model to choose."""
