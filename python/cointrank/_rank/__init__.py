"""Rank tests: one file for each paper's procedure, and their results."""
