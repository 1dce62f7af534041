"""The solution file (docs/reference/files.md), read alike for use and for `verify`."""
