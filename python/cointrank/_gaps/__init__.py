"""Missing values: the Kalman smoother, a first fill that needs no model, and what is said of it."""
