"""The net, its limits and objective, the result of a search, and the replay that checks it."""
