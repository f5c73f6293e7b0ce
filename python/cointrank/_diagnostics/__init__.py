"""Tests of a fitted model: its residuals, its stability and causality."""
