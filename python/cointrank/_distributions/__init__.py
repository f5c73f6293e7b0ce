"""From a statistic to a verdict: limit distributions, p-values and decisions."""
