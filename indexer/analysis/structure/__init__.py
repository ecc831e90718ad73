"""Sections, their letters and names, and the chorus."""
