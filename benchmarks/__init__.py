"""Measures accuracy, speed and scale."""
