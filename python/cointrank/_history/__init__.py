"""The rows that a model has seen, the new ones that it is given, and the steps ahead."""
