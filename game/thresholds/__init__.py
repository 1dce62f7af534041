"""Mixtures of threshold rules, which serve streams of any length (docs/thresholds.md)."""
