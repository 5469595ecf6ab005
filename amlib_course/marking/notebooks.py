"""A problem set as a notebook: the student's copy, and the lecturer's with worked solutions."""

from typing import Any

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from papermill.parameterize import parameterize_notebook

from amlib_course.marking.ports import PORT_CODE
from amlib_course.marking.questions import Assignment, read_set

PORT_CELLS = ("numbers", "port")
_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_OPENING = """\
# Problem set {number}. {title}

```text
Student: {student}
```

This set is about {reading}. It has {count} questions, for {points} points in all.

- Your port is invented, and it is yours alone. The numbers in your questions are your own too.
- Put your work in place of each `...`. Keep the names `answer_1`, `answer_2` and so on.
- An answer can be a number that you type, or code that computes it. You may add cells.
- You may import `amlib`, `amlib_course`, `numpy`, `scipy`, `pandas`, `matplotlib` and Python's
  standard library. Other packages may not be there when your work is marked.
- You may copy code from the lessons. Marking cannot see any other file of yours.
- Nothing here tells you whether an answer is right. You will get feedback with your marks.

## Your port

Run the next three cells, and do not change them. They give you the model `port`, and the same
names as the lessons: `B`, `c`, `pi`, `P`, `delta` and `theta`. Python counts from 0, so $B(m)$ is
`B[m - 1]`. A state $(m, j)$ is a demand $m$ and a condition $j$.

To try other numbers, make a changed copy with a new name: `changed = port.replace(theta=100)`.
In the same way, write `new_cost = c.copy()` before you change a table."""
_TABLES = """\
from amlib_course import show

print(f"The site value is Θ = {theta}, and the discount factor is δ = {delta}.")
show(B, "Benefit B(m)", digits=0, axes="m")
show(c, "Cost c of a year run in condition k, when j was observed", digits=0, axes="jk")
show(pi, "Demand π: from m this year to n next year", axes="mn")
show(P, "Wear P: from k this year to l next year", axes="kl")"""
_CLOSING = """\
## Before you hand in

1. Restart the kernel and run all the cells, from the top. Marking does the same.
2. Check that no cell gives an error, or takes more than a few seconds.
3. Save this notebook, and hand it in with the name `{file}`."""


def file_name(assignment: Assignment, number: int) -> str:
    return f"{assignment.student.id}_set{number}.ipynb"


def problem_set(assignment: Assignment, number: int, *, solved: bool = False) -> NotebookNode:
    """Set `number`. Unless `solved`, no solution, answer or test ever enters the notebook."""
    questions = assignment.sets[number - 1]
    form = read_set(number)
    title = form["title"]
    if solved:
        title += " (solutions)"
    opening = _OPENING.format(
        number=number,
        title=title,
        student=f"{assignment.student.id} {assignment.student.name}".strip(),
        reading=form["reading"],
        count=len(questions),
        points=assignment.out_of(number),
    )
    cells = [new_markdown_cell(opening), *port_cells(assignment), locked_cell("tables", _TABLES)]
    for n, question in enumerate(questions, 1):
        heading = f"## Question {n} ({question.points} points)"
        cells.append(new_markdown_cell(f"{heading}\n\n{question.text}"))
        cells.append(new_code_cell(question.solution if solved else question.starter))
    cells.append(new_markdown_cell(_CLOSING.format(file=file_name(assignment, number))))
    return notebook_of(cells)


def port_cells(assignment: Assignment) -> list[NotebookNode]:
    """The port's numbers, as papermill injects them, and the code that makes a model of them."""
    template = notebook_of([new_code_cell(metadata={"tags": ["parameters"]})])
    template.metadata.papermill = {}
    parameters = {"copy_code": assignment.code} | assignment.port
    injected = parameterize_notebook(template, parameters, comment="The numbers of your port")
    return [
        locked_cell("numbers", injected.cells[1].source.strip()),
        locked_cell("port", PORT_CODE),
    ]


def locked_cell(name: str, source: str) -> NotebookNode:
    """A read-only cell in nbgrader's format."""
    grading: dict[str, Any] = {"grade_id": name, "schema_version": 3, "locked": True}
    grading |= {"solution": False, "task": False, "grade": False}
    metadata = {"nbgrader": grading, "editable": False, "deletable": False}
    return new_code_cell(source, metadata=metadata)


def locked_name(cell: dict[str, Any]) -> str | None:
    """The name that `locked_cell` gave to a cell, if it made it."""
    return cell.get("metadata", {}).get("nbgrader", {}).get("grade_id")


def notebook_of(cells: list[NotebookNode]) -> NotebookNode:
    for position, cell in enumerate(cells):
        cell.id = f"cell-{position}"
    return new_notebook(cells=cells, metadata=nbformat.from_dict({"kernelspec": _KERNEL}))
