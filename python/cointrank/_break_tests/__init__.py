"""Tests for a break in the deterministic part: Gosińska and Welfe."""
