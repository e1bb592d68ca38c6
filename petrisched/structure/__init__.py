"""What the arcs of a net show: projects, state machines, firing counts and the task model."""
