"""Lower bounds on the time still to go: the built-in ones, plug-ins, and the audit."""
