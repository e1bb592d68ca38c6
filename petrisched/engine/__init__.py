"""The compiled core: packed states, firing, explorers and searches."""
