"""The kind of threshold rules, and the search for their best mixture."""
