"""The kind of the finite game: its route, its job, its solution and its views."""
