"""Reading what planners have: task tables as text or workbooks, MS Project XML and GanttProject files."""
