"""Many systems at once: stacks, screens, rolling windows and Monte Carlo studies."""
