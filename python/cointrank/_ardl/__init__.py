"""The ARDL model, with its bounds test, its multipliers and its forecasts."""
