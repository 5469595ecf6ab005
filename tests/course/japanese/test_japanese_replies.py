"""The catalogues, and what the course says in each language."""

import ast
import re
from unittest import mock

import catalogues
import pandas as pd
import pytest
from code_translation import PLACEHOLDER
from editions import JAPANESE, LETTER, english_words, number_faults
from notebook_runner import own_language

import amlib
from amlib_course import check, set_language, show, written_for
from amlib_course.assumptions import broken_assumptions

LESSONS = sorted(JAPANESE.glob("solutions/*.ipynb"))
each_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)


@pytest.fixture(autouse=True)
def in_japanese():
    with own_language():
        set_language("ja")
        yield


@pytest.fixture(scope="module")
def needed():
    return catalogues.needed_texts()


@pytest.mark.parametrize("stem", ["shared", *(path.stem for path in LESSONS)])
def test_a_catalogue_translates_just_what_is_needed(stem, needed):
    name = stem.split("_")[0]
    catalogue = catalogues.read(name)
    assert catalogue.keys() == needed[name].keys(), "Run tools/translate_notebooks.py."
    for english, japanese in catalogue.items():
        assert japanese, english
        assert sorted(PLACEHOLDER.findall(japanese)) == sorted(PLACEHOLDER.findall(english))
        assert not number_faults(PLACEHOLDER.sub(" ", english), PLACEHOLDER.sub(" ", japanese))


@each_lesson
def test_every_reply_is_in_a_catalogue(path, needed):
    lesson = path.name[:2]
    module = catalogues.COURSE / "exercises" / f"notebook_{lesson}.py"
    nodes = list(ast.walk(ast.parse(module.read_text("utf-8"))))
    docstrings = [node.value for node in nodes if isinstance(node, ast.Expr)]
    for node in nodes:
        is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
        if is_text and node not in docstrings and re.search("[a-z] [a-z]", node.value):
            assert node.value in needed[lesson] | needed["shared"], "Mark it with _()."


@each_lesson
def test_wrong_answers_get_japanese_replies(path, capsys):
    exercises = re.findall(r'check\(\\"([\d.]+)', path.read_text("utf-8"))
    assert exercises
    for exercise in exercises:
        for wrong in (-12345.6, "no idea"):
            check(exercise, wrong)
            reply = capsys.readouterr().out
            assert reply.startswith(f"演習 {exercise}：不正解です。")
            assert not english_words(reply)


def test_a_right_answer_gets_a_japanese_reply(capsys):
    check("4.3", 25)
    assert capsys.readouterr().out == "演習 4.3：正解です。\n"


def test_every_broken_assumption_is_named_in_japanese(capsys):
    port = amlib.port_case()
    cost = port.cost.copy()
    cost[0, :2] = [5, 1]
    cost[2, 0] = 50
    cost[4, 4] = 9
    broken = port.replace(
        benefit=port.benefit[::-1],
        cost=cost,
        deterioration=port.deterioration[::-1],
        theta=[1, 2, 3, 4, 5],
    )
    sentences = broken_assumptions(broken)
    assert len(sentences) == 9
    assert all(re.search(LETTER, sentence) for sentence in sentences)
    written_for(broken, theta=60)
    written_for({"theta": 90}, theta=60)
    assert not english_words(capsys.readouterr().out)

    set_language("en")
    for english, japanese in zip(broken_assumptions(broken), sentences, strict=True):
        assert not number_faults(english, japanese)


def shown(table):
    with mock.patch("amlib_course.tables.display") as display:
        show(table)
    return display.call_args.args[0]["text/plain"]


def test_the_entries_of_a_students_table_stay_as_written():
    table = pd.DataFrame({"where": ["step", "year = 2020"], "meaning": ["independent", "holds"]})
    assert shown(table).splitlines() == [
        "where | meaning",
        "step | independent",
        "year = 2020 | holds",
    ]


def test_the_table_of_assumptions_is_shown_in_japanese():
    table = amlib.check_assumptions(amlib.port_case(theta=[1, 2, 3, 4, 5]))
    assert not english_words(shown(table.rename_axis("assumption")))


def test_an_unknown_language_is_refused():
    with pytest.raises(amlib.ModelError, match="Give 'en' or 'ja'"):
        set_language("jp")
