"""From inspections to hazard rates, and the transition matrix p. Start at `fit.py`."""
