"""The fitted VECM: estimates, forecasts, hypotheses, diagnostics and storage."""
