"""Fits the weights that ship with Hookline."""
