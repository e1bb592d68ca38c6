"""PNML, the exchange format of Petri net tools: place/transition nets in, and standard files out."""

from petrisched.formats.pnml.reader import read
from petrisched.formats.pnml.writer import DIALECTS, write

__all__ = ["DIALECTS", "read", "write"]
