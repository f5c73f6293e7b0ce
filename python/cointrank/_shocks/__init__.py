"""Impulse responses and structural shocks."""
