"""Where the table lies among the cells, and which way it runs."""
