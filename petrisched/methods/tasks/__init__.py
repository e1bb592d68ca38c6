"""The methods that work on the task model: the learning solver, and local searches."""
