"""Each kind of response as a table and as a picture."""
