"""Joint inversion: one earth from several methods."""
