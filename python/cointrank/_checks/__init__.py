"""Checks of the assumptions behind a rank test or a model, and the warnings that they give."""
