"""The `byzsec` command: parsing and printing only, one module to a command."""

from .app import main

__all__ = ["main"]
