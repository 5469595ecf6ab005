"""Questions to ask of a solved model.

- `assumptions.py`: whether Proposition 1 applies.
- `options.py`: what the option to convert is worth, and what coordination is worth.
- `path.py`: the solution for every Θ at once.
- `simulation.py`: sample paths under a policy.
"""
