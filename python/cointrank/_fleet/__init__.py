"""Many systems in one frame, each with an averaged model of its own."""
