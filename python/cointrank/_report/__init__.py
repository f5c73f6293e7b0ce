"""Reports and charts in every medium. Nothing here knows a result type."""
