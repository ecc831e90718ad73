"""The one owner of the database's writes."""
