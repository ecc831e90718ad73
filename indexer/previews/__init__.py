"""Chooses the spans of a preview and renders them."""
