"""Which columns hold dates, keys and numbers, and their values."""
