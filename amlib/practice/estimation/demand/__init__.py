"""From a yearly series to economic states, and their transition matrix π. Start at `fit.py`."""
