"""Reads music files: samples, tags, covers and cue sheets."""
