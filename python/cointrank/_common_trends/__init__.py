"""The trends that the series of a model share, and which series lead them."""
