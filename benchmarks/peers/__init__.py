"""What petrisched is measured against. Nothing here imports it, so a peer is also a second opinion."""
