"""PNML, the exchange format of Petri net tools: place/transition nets in, and standard files out."""

from petrisched.formats.pnml.reader import read
from petrisched.formats.pnml.writer import write

__all__ = ["read", "write"]
