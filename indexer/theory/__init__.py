"""Keys, chords, numerals and forms as values, with their spellings. No audio, no I/O."""
