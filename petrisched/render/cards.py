"""The former name of `markings`."""

from petrisched.render.markings import state_text, tokens_of, tokens_text

__all__ = ["state_text", "tokens_of", "tokens_text"]
