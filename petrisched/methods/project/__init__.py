"""The methods for nets that are resource-constrained projects."""
