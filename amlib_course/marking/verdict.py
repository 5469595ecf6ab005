"""The one verdict on an answer, from which both its points and its feedback come.

It is reached in the student's kernel, by the cell that `source_of_test` writes.
"""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from IPython.display import publish_display_data

from amlib_course.marking.comparison import WrongAnswerError, as_numbers, require

if TYPE_CHECKING:
    from amlib_course.marking.questions import Question

# The key of a verdict, in the metadata of the output that shows it.
VERDICT = "amlib_verdict"
_LONGEST_ERROR = 200


@dataclass(frozen=True)
class Verdict:
    right: bool
    feedback: str


def facts_of(n: int, question: "Question") -> str:
    """What the test of question `n` needs, as JSON: Python has no literal for infinity."""
    return json.dumps(
        {
            "name": f"answer_{n}",
            "probe": question.probe,
            "answer": question.answer,
            "tolerance": question.tolerance,
            "hint": question.hint,
            "mistakes": question.mistakes,
        }
    )


def source_of_test(n: int, question: "Question") -> str:
    """The code of the cell that judges question `n`."""
    return (
        "import numpy as np\n"
        "from amlib_course.marking.verdict import publish as _publish\n"
        f"_publish({facts_of(n, question)!r}, globals())"
    )


def publish(facts: str, names: dict[str, Any]) -> None:
    """Show the verdict as the cell's output, where the marker reads it."""
    verdict = judge(facts, names)
    publish_display_data({"text/plain": verdict.feedback}, metadata={VERDICT: asdict(verdict)})


def judge(facts: str, names: dict[str, Any]) -> Verdict:
    """Judge the answer among a student's `names`. Any error that escapes is the marker's own."""
    test = json.loads(facts)
    name = test["name"]
    if name not in names:
        return Verdict(False, "No answer.")
    given = names[name]
    if test["probe"] != name:
        given = _watched(given)
    # The probe has names of its own, since a student may have given `range` another meaning.
    own_names = {"np": np, name: given}
    try:
        require(
            lambda: eval(test["probe"], own_names),
            test["answer"],
            test["tolerance"],
            test["hint"],
            test["mistakes"],
        )
    except WrongAnswerError as error:
        return Verdict(False, str(error))
    return Verdict(True, "Right.")


def stopped_with(kind: str, message: str) -> str:
    """Feedback, in one short line, on an error in the student's code."""
    if kind == "_IncompleteInputError":  # Newer Pythons' own name, as for an unclosed bracket.
        kind = "SyntaxError"
    printable = "".join(each if each.isprintable() else " " for each in message)
    line = " ".join(f"{kind}: {printable}".split())
    return f"Your code stopped with {line[:_LONGEST_ERROR].rstrip('.')}."


def _watched(function: Callable[..., Any]) -> Callable[..., Any]:
    """The student's function, with its errors told apart from ours."""

    def call(*arguments: Any) -> Any:
        try:
            result = function(*arguments)
        except (Exception, SystemExit) as error:
            raise WrongAnswerError(stopped_with(type(error).__name__, str(error))) from None
        if result is None or result is ...:
            return result
        # This is a copy. A right function may fill in and return the same table at every call.
        return as_numbers(result)

    return call
