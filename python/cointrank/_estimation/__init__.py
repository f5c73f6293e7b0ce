"""A VECM's parameters, their estimator, its bootstrap and their standard errors."""
