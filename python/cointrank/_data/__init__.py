"""From whatever the caller holds to validated series with their names and dates."""
