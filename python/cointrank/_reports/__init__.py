"""What results look like: as text, as HTML and as pictures."""
