"""The formats of saved files, and the table of strategy types."""
