"""Judging a rule in continuous time: its worst input, and a proof for its rounded form."""
