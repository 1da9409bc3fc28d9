"""One earth from the soundings of several methods."""
