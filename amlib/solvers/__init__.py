"""One solver, policy iteration on M×K tables, and the problems that reduce to it."""
