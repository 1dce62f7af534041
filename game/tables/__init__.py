"""Reading a table as people have it, under their names and in their units, and playing it."""
