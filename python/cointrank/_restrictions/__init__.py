"""Restrictions on the relations and the loadings, and their tests."""
