"""Samples in, an Analysis out: pure functions on arrays."""
