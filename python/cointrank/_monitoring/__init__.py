"""A sequential test of whether the relations still hold."""
