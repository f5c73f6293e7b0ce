"""The classical model as its user sees it."""
