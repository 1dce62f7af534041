"""The search for the instance on which an algorithm does worst."""
