"""What a run needs of the machine: limits and Ctrl-C, memory, child processes and safe writing."""
