"""Null distributions of the rank statistics."""
