"""Parsing, finding and ordering dates."""
