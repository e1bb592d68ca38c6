"""The tuned search for nets that have the structure of a project."""
