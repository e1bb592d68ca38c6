"""The methods that work on the task model: the learning solver, neighbourhood search and tabu search."""
