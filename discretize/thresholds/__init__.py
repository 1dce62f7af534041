"""Mixtures of threshold rules, for streams of any length (docs/mathematics/thresholds.md)."""
