"""What every other package needs, and none of them is about: errors, files, text, the machine."""
