"""How dates go on after a sample, and the seasons that they have."""
