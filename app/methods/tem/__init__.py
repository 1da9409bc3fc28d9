"""Time-domain EM with a loop, on the ground or in the air."""
