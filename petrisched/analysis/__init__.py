"""What a net can do: its structure, its invariants and its reachability graphs."""
