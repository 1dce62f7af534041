"""Playing an algorithm on a table as people have it: under their names, and in their units."""
