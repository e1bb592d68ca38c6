"""The state searches for nets with limits or an objective. docs/time-limits.md explains them."""
