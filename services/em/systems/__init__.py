"""A time-domain system's loop and receiver, as weights on the earth's reflection coefficient."""
