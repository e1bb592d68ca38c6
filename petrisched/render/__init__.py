"""Pictures, pages and text for people: nets, graphs, searches and schedules."""
