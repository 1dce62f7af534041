"""The solution file in both its forms (docs/solutions.md), read alike for use and for `verify`."""
