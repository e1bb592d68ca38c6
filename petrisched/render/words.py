"""The former name of `labels`."""

from petrisched.render.labels import columns, counted, padded, shown

__all__ = ["columns", "counted", "padded", "shown"]
