"""A relation whose coefficients drift, followed by the Kalman filter."""
