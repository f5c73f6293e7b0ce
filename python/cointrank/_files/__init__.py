"""Users' files: bytes -> rows of cells -> a table's layout -> dates and numbers -> one frame."""
