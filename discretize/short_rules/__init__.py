"""Rules short enough to print, and the tables that they stand for."""
