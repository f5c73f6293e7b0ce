"""The error-correction regression that every procedure fits: its terms, limits and faults."""
