"""10,000 values of Θ on the port: theta_path against a loop of QuantEcon's policy iteration."""

import numpy as np
from peers import TOLERANCE, state_action_form, timed
from quantecon.markov import DiscreteDP
from solver import median_time

import amlib

PORT = amlib.port_case()
THETAS = np.linspace(0, 600, 10_000)


def by_path():
    return amlib.theta_path(PORT).value(THETAS)


def by_loop(dense):
    """The peer at its best: built once, with only its rewards changed from one Θ to the next."""
    rewards, transitions, states, actions = state_action_form(PORT)
    transitions = transitions.toarray() if dense else transitions
    problem = DiscreteDP(rewards, transitions, PORT.discount, states, actions)
    converting = np.flatnonzero(actions == 0)[:-1]
    problem.solve("pi")

    def loop():
        values = []
        for theta in THETAS:
            problem.R[converting] = theta
            values.append(problem.solve("pi").v[:-1])
        return np.reshape(values, (-1, *PORT.shape))

    return timed(loop)


if __name__ == "__main__":
    ours = median_time(lambda: timed(by_path)[0])
    print(f"theta_path and 10,000 values: {ours * 1e3:.3g} ms")
    for form in ("sparse", "dense"):
        seconds, values = by_loop(dense=form == "dense")
        assert np.abs(values - by_path()).max() < TOLERANCE
        print(f"QuantEcon loop, {form}: {seconds:.3g} s, {seconds / ours:.0f} times as long")
