"""Fill in the problem sets of `sets/` for one student, and work out their answers.

A question in a set's TOML file has these keys. Each text is a Jinja template of the numbers from
`draw_numbers`.

    text, starter   what the student sees: Markdown, and code
    solution        code that defines answer_N; the key is what it gives
    probe           for a function, the calls whose results are marked; else answer_N is marked
    points, tolerance, hint
    mistakes        pairs of an expression, which gives a common wrong answer, and advice
    wrong_code      triples of a piece of the solution, a common mistake in its place, and advice
    requires        an expression in `answer` that must hold, or the numbers are drawn again

The numbers are also drawn again until every listed mistake fails the question's test.
"""

import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from random import Random
from typing import Any

import jinja2
import numpy as np

from amlib_course.marking.class_list import Student, id_key
from amlib_course.marking.ports import PORT_CODE, draw_numbers, draw_port

SETS = (1, 2, 3, 4)
_DRAWS_OF_NUMBERS = 12
# Two numbers count as clearly different if they are this many tolerances apart.
_CLEARLY = 4


@dataclass(frozen=True)
class Question:
    """One question as one student has it, with all that marking needs."""

    numbers: dict[str, Any]
    text: str
    starter: str
    solution: str
    probe: str
    points: int
    tolerance: float
    hint: str
    answer: Any
    mistakes: list[tuple[Any, str]]


@dataclass(frozen=True)
class Assignment:
    """One student's port and problem sets. `code` shows whose copy a notebook is."""

    student: Student
    code: str
    port: dict[str, Any]
    sets: list[list[Question]]

    def out_of(self, number: int) -> int:
        """The full mark for a set."""
        return sum(question.points for question in self.sets[number - 1])


@cache
def read_set(number: int) -> dict[str, Any]:
    source = files("amlib_course.marking") / "sets" / f"set{number}.toml"
    return tomllib.loads(source.read_text("utf-8"))


def draw_assignment(seed: str, student: Student) -> Assignment:
    """The same seed and id always give the same assignment, whoever else is in the class."""
    random = Random(f"{seed}/{id_key(student.id)}")
    code = f"{random.getrandbits(64):016x}"
    while True:
        port = draw_port(random)
        try:
            sets = [
                [_draw(random, port, n, each) for n, each in enumerate(read_set(s)["question"], 1)]
                for s in SETS
            ]
        except _UnsuitablePortError:
            continue
        return Assignment(student, code, port, sets)


class _UnsuitablePortError(Exception):
    """No numbers were found that make some question worth asking of this port."""


def _draw(random: Random, port: dict[str, Any], number: int, form: dict[str, Any]) -> Question:
    for _ in range(_DRAWS_OF_NUMBERS):
        question = _pose(port, number, form, draw_numbers(random, port["theta"]))
        if question:
            return question
    raise _UnsuitablePortError


def _pose(
    port: dict[str, Any], number: int, form: dict[str, Any], numbers: dict[str, Any]
) -> Question | None:
    """The question with these numbers, or None if it is trivial or its answer is ambiguous."""

    def fill(text: str) -> str:
        return _template(text).render(numbers).strip()

    def run(port: dict[str, Any], code: str) -> dict[str, Any]:
        names = dict(port)
        exec(f"{PORT_CODE}\n{code}", names)
        return names

    def value(expression: str, names: dict[str, Any]) -> np.ndarray:
        return np.asarray(eval(fill(expression), names), dtype=float)

    def too_near(rival: Any) -> bool:
        return np.abs(answer - rival).max() < _CLEARLY * tolerance

    solution = fill(form["solution"])
    probe = fill(form.get("probe", f"answer_{number}"))
    tolerance = form["tolerance"]
    names = run(port, solution)
    answer = names["answer"] = value(probe, names)
    if not np.isfinite(answer).all() or not value(form.get("requires", "True"), names):
        return None
    mistakes = [(value(wrong, names), advice) for wrong, advice in form.get("mistakes", [])]
    if any(map(too_near, [0, port["theta"], *(wrong for wrong, _ in mistakes)])):
        return None
    for right, wrong, advice in form.get("wrong_code", []):
        mistaken = value(probe, run(port, solution.replace(fill(right), fill(wrong))))
        if too_near(mistaken):
            return None
        mistakes.append((mistaken, advice))
    # Where two actions tie, a right method could take either. A nudge to the benefits shows it.
    for nudge in (-1e-6, 1e-6):
        nudged = run(port | {"benefit": [each + nudge for each in port["benefit"]]}, solution)
        if np.abs(value(probe, nudged) - answer).max() > tolerance / 10:
            return None
    return Question(
        numbers=numbers,
        text=fill(form["text"]),
        starter=fill(form.get("starter", f"answer_{number} = ...")),
        solution=solution,
        probe=probe,
        points=form["points"],
        tolerance=tolerance,
        hint=form["hint"],
        answer=answer.tolist(),
        mistakes=[(wrong.tolist(), advice) for wrong, advice in mistakes],
    )


@cache
def _template(text: str) -> jinja2.Template:
    return jinja2.Template(text, undefined=jinja2.StrictUndefined)
