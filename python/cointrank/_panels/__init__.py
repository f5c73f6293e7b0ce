"""Panels: the units' rank tests combined, Westerlund's test, and mean-group estimates."""
