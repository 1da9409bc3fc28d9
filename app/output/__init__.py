"""A result as JSON, a table, an archive or a picture."""
