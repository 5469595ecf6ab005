"""Every student's questions are worth asking, and the key answers what the text asks."""

import json
import re
from functools import cache, partial
from itertools import combinations
from random import Random

import nbformat
import numpy as np
import pytest
from oracles import actions, flat, linear_programme, policy_value

import amlib
from amlib_course.marking.class_list import Student
from amlib_course.marking.comparison import WrongAnswerError, require
from amlib_course.marking.notebooks import problem_set
from amlib_course.marking.ports import PORT_CODE, draw_numbers, draw_port
from amlib_course.marking.questions import SETS, _pose, draw_assignment, read_set
from amlib_course.marking.verdict import VERDICT, source_of_test

pytestmark = pytest.mark.slow
QUESTIONS = [(number, n) for number in SETS for n in (1, 2, 3, 4)]
SEEDS = 200
M, J = np.indices((5, 5)) + 1


@cache
def assignment(i):
    return draw_assignment("a seed for tests", Student(f"{i:03}", "山田 太郎"))


def action_values(model, value, m, j):
    return {
        action: benefit - cost + model.discount * chances @ value.ravel()
        for action, (benefit, cost, chances) in actions(model, m - 1, j - 1).items()
    }


def greedy(model, value):
    choices = [action_values(model, value, m, j) for m, j in zip(M.flat, J.flat)]
    return np.reshape([max(each, key=each.get) for each in choices], (5, 5))


def optimal(model):
    return greedy(model, linear_programme(model))


def independent(model):
    repairs = optimal(model.replace(theta=None))[0]
    return model.replace(cost=np.where(repairs[:, None] == J, model.cost, np.inf))


def life(model):
    policy = optimal(model)
    return np.linalg.solve(np.eye(25) - flat(model, policy)[2], policy.ravel() > 0).reshape(5, 5)


def expected(which, port, question, *, m, j, k, limit, low, years, fee, offer, unseen):
    """Each question's answer, from its text and the flat model's linear programme."""
    delta, state, richer = port.discount, (m - 1, j - 1), port.replace(theta=offer)
    power, repair = np.linalg.matrix_power, np.tri(5, k=-1)
    never_converts = np.where(limit <= J, k, J)

    def probed(function):
        return eval(question.probe, {f"answer_{which[1]}": function, "np": np})

    match which:
        case 1, 1:
            return port.benefit[m - 1] * (1 - delta**years) / (1 - delta)
        case 1, 2:
            return power(port.deterioration, years)[k - 1, 4]
        case 1, 3:
            steps = sum(power(delta * port.economy, t) for t in range(years + 1))
            return steps[m - 1] @ (port.benefit - fee)
        case 1, 4:
            return probed(lambda at: np.select([(low >= M) & (j < J), at <= J], [0, k], J))
        case 2, 1:
            return action_values(port, offer + 10 * M - years * J, m, 4)[k]
        case 2, 2:
            taxed = port.replace(cost=port.cost + fee * repair)
            best = np.vectorize(
                lambda value, m, j: max(action_values(taxed, value, m, j).values()), excluded={0}
            )
            return probed(lambda value: best(value, M, J))
        case 2, 3:
            rule = np.select([limit > J, low >= M], [J, 0], k)
            return (linear_programme(port) - policy_value(port, rule))[state]
        case 2, 4:
            return (linear_programme(richer) - linear_programme(independent(richer)))[m - 1, j + 1]
        case 3, 1:
            return policy_value(port.replace(benefit=port.benefit - fee), never_converts)[state]
        case 3, 2:
            return policy_value(richer, greedy(richer, policy_value(richer, never_converts)))[state]
        case 3, 3:
            near = np.arange(-2, 2) + question.answer
            return min(x for x in near if optimal(port.replace(theta=x - years))[low, j] == 0)
        case 3, 4:
            helped = port.replace(benefit=port.benefit + fee)
            return probed(lambda x: (M * (optimal(helped.replace(theta=x)) == 0)).max(axis=0))
        case 4, 1:
            return linear_programme(port.replace(benefit=port.benefit + fee, theta=None))[state]
        case 4, 2:
            for_ever = linear_programme(port.replace(theta=None))
            return 100 * (1 - for_ever / linear_programme(independent(richer)))[state]
        case 4, 3:
            return power(flat(port, optimal(port))[2], years).sum(axis=1).reshape(5, 5)[state]
        case 4, 4:

            def lives(saving):
                cheap = richer.replace(cost=port.cost - saving * repair)
                return [life(cheap)[state], life(independent(cheap))[state]]

            return probed(lives)


@pytest.mark.parametrize("which", QUESTIONS, ids=str)
def test_the_key_agrees_with_another_method(which):
    for each in map(assignment, range(3)):
        question = each.sets[which[0] - 1][which[1] - 1]
        right = expected(which, amlib.Model(**each.port), question, **question.numbers)
        np.testing.assert_allclose(question.answer, right, atol=1e-4)


def verdict_of_its_own_test(port, n, question, monkeypatch):
    """Run the solution, and then the very code of the test's cell."""
    shown = []
    monkeypatch.setattr(
        "amlib_course.marking.verdict.publish_display_data",
        lambda data, metadata: shown.append(metadata[VERDICT]),
    )
    exec(f"{PORT_CODE}\n{question.solution}\n{source_of_test(n, question)}", dict(port))
    return shown


def test_the_solutions_pass_their_tests_for_hundreds_of_seeds(monkeypatch):
    """Each seed poses four questions, one of each set. Whole classes would take five minutes."""
    posed, infinite = set(), 0
    for seed in range(SEEDS):
        random = Random(seed)
        port = draw_port(random)
        for number in SETS:
            n = (seed + number) % 4 + 1
            form = read_set(number)["question"][n - 1]
            question = _pose(port, n, form, draw_numbers(random, port["theta"]))
            if question:
                shown = verdict_of_its_own_test(port, n, question, monkeypatch)
                assert shown == [{"right": True, "feedback": "Right."}], (seed, number, n)
                posed.add((number, n))
                infinite += any(np.isinf(wrong).any() for wrong, _ in question.mistakes)
    assert posed == set(QUESTIONS) and infinite >= 5


def test_every_port_is_its_own_and_poses_the_papers_question():
    everyone = [assignment(i) for i in range(12)]
    for each in everyone:
        port = amlib.Model(**each.port)
        policy = optimal(port)
        assert amlib.check_assumptions(port)["holds"].all()
        assert (policy == 0).any() and (policy == J).any() and ((policy > 0) & (policy < J)).any()
        assert [sum(question.points for question in one) for one in each.sets] == [10] * 4
    for one, other in combinations(everyone, 2):
        assert one.port["economy"] != other.port["economy"] and one.code != other.code


def test_the_seed_and_the_id_alone_decide_an_assignment():
    assert draw_assignment("a seed for tests", Student("000", "Bo")).sets == assignment(0).sets
    assert draw_assignment("another seed", Student("000", "")).port != assignment(0).port


@pytest.mark.parametrize("number", SETS)
def test_a_students_copy_runs_and_holds_no_answer(number):
    each = assignment(0)
    copy = problem_set(each, number)
    nbformat.validate(copy)
    text, names = json.dumps(copy, ensure_ascii=False), {}
    for cell in copy.cells:
        if cell.cell_type == "code":
            assert not cell.outputs
            exec(cell.source, names)
    assert "a seed for tests" not in text and "amlib_course.marking" not in text
    assert "{{" not in text and "山田 太郎" in text
    for cell in [cell for cell in copy.cells if cell.cell_type == "code"][3:]:
        assert re.fullmatch(r"(answer_\d =|def answer_\d\(\w+\):\s+return) \.\.\.", cell.source)
    for question in each.sets[number - 1]:
        assert question.hint not in text and str(question.numbers["unseen"]) not in text
        with pytest.raises(WrongAnswerError, match="No answer"):
            require(lambda q=question: eval(q.probe, names), question.answer, 0.01, "", [])


@pytest.mark.parametrize(
    ("given", "said"),
    [
        (13, "Too high. Hint."),
        (-1, "Too low. Hint."),
        (12.32, "Close"),
        (24.69, "Halve it."),
        (np.nan, "Not right."),
        ([12.34, 12.34], "Give one number."),
        ("twelve", "numbers"),
    ],
)
def test_feedback_says_what_is_wrong_and_not_what_is_right(given, said):
    require(lambda: [12.34], 12.345, 0.01, "Hint.", [])
    with pytest.raises(WrongAnswerError, match=said) as caught:
        require(lambda: given, 12.345, 0.01, "Hint.", [(24.69, "Halve it.")])
    assert "12.3" not in str(caught.value)


@pytest.mark.parametrize(
    ("probe", "right", "said"),
    [
        (lambda: 224.03, 225.0, "whole number"),
        (lambda: 224, 225.0, "Too low"),
        (lambda: 65.1, 0.6512, "percentage"),
        (lambda: 55.1, 0.6512, "Too high"),
        (lambda: [print(1), print(2)], [1, 2], "Printing is not enough"),
        (lambda: [print(1) or ...], [1], "Printing is not enough"),
    ],
)
def test_feedback_names_a_mistake_of_form(probe, right, said):
    with pytest.raises(WrongAnswerError, match=said):
        require(probe, right, 0.001, "Hint.", [])


def test_every_action_wins_in_the_tables_that_test_a_backup():
    for each in map(assignment, range(12)):
        port, question = amlib.Model(**each.port), each.sets[1][1]
        taxed = port.replace(cost=port.cost + question.numbers["fee"] * np.tri(5, k=-1))
        policies = np.array(eval(question.probe, {"answer_2": partial(greedy, taxed), "np": np}))
        assert (policies == 0).any() and (policies == J).any()
        assert set(policies[(policies > 0) & (policies < J)]) == {1, 2, 3, 4}


def with_old_plan(port, changed):
    """The repair division pays the new costs, but keeps the plan that it made for the old."""
    allowed = np.isfinite(independent(port).cost)
    return amlib.solve(changed.replace(cost=np.where(allowed, changed.cost, np.inf)))


# Mistakes that the sets do not list, so that no numbers were drawn to catch them.
@pytest.mark.parametrize(
    ("number", "n", "right", "wrong"),
    [
        (1, 4, "m <=", "m <"),
        (1, 4, "and j >=", "and j >"),
        (1, 4, "j >= limit", "j >= 4"),
        (2, 2, "k in range(K)", "k in [j]"),
        (2, 2, "k in range(K)", "k in [0, max(j - 1, 0), j]"),
        (2, 2, "P.T", "P"),
        (2, 2, "pi @", "pi.T @"),
        (2, 2, "delta * ", ""),
        (3, 4, "B +", "B -"),
        (3, 4, "policy == 0", "policy != 0"),
        (3, 4, "axis=0", "axis=1"),
        (4, 4, "solve_independent", "solve"),
        (4, 4, "-=", "+="),
        (4, 4, "port.replace(cost=cheaper, theta=", "port.replace(cost=cheaper) #"),
        (4, 4, "range(j)", "range(min(j, 1))"),
        (4, 4, "-= saving", "-= (j - k) * saving"),
        (4, 4, "amlib.solve_independent(changed)", "with_old_plan(port, changed)"),
    ],
)
def test_a_plausible_wrong_function_fails(number, n, right, wrong):
    for each in map(assignment, range(12)):
        question = each.sets[number - 1][n - 1]
        names = each.port | {"with_old_plan": with_old_plan}
        assert right in question.solution
        exec(f"{PORT_CODE}\n{question.solution.replace(right, wrong)}", names)
        with pytest.raises(WrongAnswerError):
            require(partial(eval, question.probe, names), question.answer, 0.01, "", [])
