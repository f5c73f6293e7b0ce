"""Tests for a break in the deterministic part of a cointegrated system."""
