"""Query text -> syntax tree -> SQL -> ranked hits."""
