"""Arguments in, rendered values out."""

from nonpar_cas.cli.app import main

__all__ = ["main"]
