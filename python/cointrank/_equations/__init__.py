"""Single equations: unit roots, residual tests, long-run regressions and ARDL models."""
