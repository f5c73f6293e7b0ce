"""The averaged forecasting model, and backtests of any model."""
