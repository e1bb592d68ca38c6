"""What the beam search may leave out. Each rule keeps a schedule that is as short, with no more firings."""
