"""Markings alone: the state space of a net when durations, delays and time limits are left out."""

from petrisched.engine.untimed.graph import UntimedGraph, explore_untimed, search_markings, stopping_cleanly

__all__ = ["UntimedGraph", "explore_untimed", "search_markings", "stopping_cleanly"]
