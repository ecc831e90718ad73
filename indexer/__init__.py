"""Turns music files into rows of the index."""
