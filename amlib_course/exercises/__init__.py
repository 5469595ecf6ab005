"""One module a notebook. `exercise_N(answer)` returns what is wrong, or None."""
