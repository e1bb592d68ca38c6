"""The learning solver: lazy clause generation on the task model, and neighbourhood search on top of it."""
