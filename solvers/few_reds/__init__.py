"""The method few-reds: a search for a rule and one for an adversary, on a stream of any length."""
