"""Text as it arrives: in any encoding, with any accents."""
