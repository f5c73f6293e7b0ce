"""A frame that holds many systems: its columns' roles, its groups and their keys."""
