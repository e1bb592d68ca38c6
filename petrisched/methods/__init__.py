"""The search methods and their frame: `method.py`, `incumbent.pyx`, `registry.py` and `scheduler.py`."""
