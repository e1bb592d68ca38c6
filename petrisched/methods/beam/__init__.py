"""The beam search, and what it works out about a net to keep its states few."""
