"""What `solve` supervises: the whole work on one finite game, or on continuous time."""
