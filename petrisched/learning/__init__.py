"""The learning solver: lazy clause generation on the task model, and local searches on the same model."""
