"""Strategies for people to read: in words, as tables, as diagrams and as pictures."""
