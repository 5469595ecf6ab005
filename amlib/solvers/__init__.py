"""One solver, policy iteration on M×K tables, and the problems that reduce to it.

After lesson 5, read these three files, in this order. Each begins with its mathematics.

================  ============================================  ==============================
file              holds                                         in lesson 5
================  ============================================  ==============================
`bellman.py`      the Bellman operator, and the greedy policy   `action_values`, `improve`
`iteration.py`    `solve`: the loop, and when it stops          `policy_iteration`
`linear.py`       policy evaluation                             `equations`, `evaluate`
================  ============================================  ==============================

Built on them:

- `solution.py` turns the answer into labelled tables, and `life.py` finds its economic life.
- `independent.py` solves the paper's independent model, and `finite.py` a fixed closing date.

The rest can wait. It deals with rounding, or makes large models fast:

- `ties.py` chooses among equally good actions, and `accuracy.py` proves the error bounds.
- `direct.py`, `krylov.py` and `updates.py` solve linear equations, and `banded.py` multiplies by π.

Names used throughout
---------------------
value : M×K floats
    A value for each state (m, j). The optimal one is Ψ.
post_value : M×K floats
    B + W, for each post-decision state (m, k): after the repair, and before wear.
policy : M×K integers
    0 converts the site. k from 1 to K runs the period in condition k, which is column k − 1.
reward : M×K floats
    This period's money under a policy, the column r of lesson 5.
Πᵈ
    The transition matrix of the policy d, equation (36). Its row is zero where d converts.
backup
    One application of the Bellman operator T.
residual
    By how much a table misses its equation, such as TΨ − Ψ.
scale
    The size of the terms that were added to make a number, and so of its rounding error.
"""
