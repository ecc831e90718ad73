"""Hookline: browse a music collection by chorus, and search it by chords, form and key.

`analyze` and `Library` are the whole public interface.
"""

from hookline._api import Library, analyze

__all__ = ["Library", "analyze"]
