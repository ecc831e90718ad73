"""Where someone sings."""
