"""Independent tasks on other processes: sending them there, and starting and ending those."""
