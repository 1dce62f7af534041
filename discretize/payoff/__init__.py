"""What each pure input and each history are worth to the other, as products of sparse maps."""
