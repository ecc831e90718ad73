"""Beats, bars, tempo and metre."""
