"""Methods that shorten a schedule by changing its list of firings. They prove nothing."""
