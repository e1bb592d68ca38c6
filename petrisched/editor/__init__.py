"""The editor in the browser: a small server for one file, and the page that it serves."""
