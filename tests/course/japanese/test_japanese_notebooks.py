"""Each Japanese notebook against its English one."""

import ast
import re

import catalogues
import pytest
from editions import (
    JAPANESE,
    LETTER,
    NAMES,
    both,
    english_words,
    equations,
    markdown_faults,
    number_faults,
    pairs,
)
from translate_notebooks import japanese_code, out_of_date

pytestmark = pytest.mark.parametrize("name", NAMES)


def test_no_cell_is_out_of_date(name):
    english, japanese = both(name)
    stale = out_of_date(english, japanese)
    assert not stale, f"Bring these cells of ja/{name} up to date: {' '.join(stale)}"
    assert [cell.id for cell in japanese.cells] == [cell.id for cell in english.cells]
    for original, cell in zip(english.cells, japanese.cells):
        assert cell.cell_type == original.cell_type
        assert cell.metadata.get("tags") == original.metadata.get("tags")


def test_the_code_is_what_the_catalogues_give(name):
    catalogue = catalogues.read("shared") | catalogues.read(name.split("/")[-1][:2])
    stored = {cell.id: cell.source for _, cell in pairs(name, "code")}
    assert stored == japanese_code(both(name)[0], catalogue)


class WithoutLanguage(ast.NodeTransformer):
    """Code without `set_language`, and with each f-string reduced to the values that it prints."""

    def visit_alias(self, node):
        return None if node.name == "set_language" else node

    def visit_Expr(self, node):
        return None if ast.unparse(node).startswith("set_language(") else self.generic_visit(node)

    def visit_JoinedStr(self, node):
        values = []
        for part in node.values:
            if isinstance(part, ast.FormattedValue):
                layout = ast.unparse(part.format_spec) if part.format_spec else ""
                values.append(re.sub(r"\['\w+'\]", "[key]", ast.unparse(part.value)) + layout)
        return ast.Constant(tuple(sorted(values)))


def test_the_code_differs_only_in_its_language_and_its_strings(name):
    for original, cell in pairs(name, "code"):
        trees = [WithoutLanguage().visit(ast.parse(each.source)) for each in (original, cell)]
        for old, new in zip(*map(ast.walk, trees), strict=True):
            if isinstance(old, ast.Constant) and isinstance(old.value, str):
                new.value = old.value
        assert ast.dump(trees[0]) == ast.dump(trees[1]), cell.id


def test_the_prose_has_the_same_numbers(name):
    faults = {}
    for original, cell in pairs(name, "markdown"):
        faults[cell.id] = number_faults(original.source, cell.source)
    assert not any(faults.values()), "\n".join(f"{k}: {v}" for k, v in faults.items() if v)


def test_the_equations_are_the_same(name):
    for original, cell in pairs(name, "markdown"):
        assert equations(cell.source) == equations(original.source), cell.id


def test_the_prose_is_japanese_and_renders(name):
    faults = []
    for _, cell in pairs(name, "markdown"):
        assert re.search(LETTER, cell.source), cell.id
        faults += [f"{cell.id}: {fault!r}" for fault in markdown_faults(cell.source)]
    assert not faults, "\n".join(faults)


def test_links_work_and_say_when_they_lead_to_english(name):
    folder = (JAPANESE / name).parent
    for _, cell in pairs(name, "markdown"):
        for link in re.finditer(r"\[([^\]]*)\]\((?!https?:)([^)#]+)#?([^)]*)\)", cell.source):
            words, address, place = link.groups()
            target = (folder / address).resolve()
            assert target.is_file(), link[0]
            if place:
                assert f'"id": "{place.removeprefix("cell-id=")}"' in target.read_text("utf-8")
            if not target.is_relative_to(JAPANESE.resolve()):
                after = cell.source[link.end() :].lstrip("*")
                assert "（英語）" in words or after.startswith("（英語"), link[0]


def shown(cell):
    """A code cell's stored text, the entries of its tables, and how many figures it has."""
    texts = []
    entries = []
    figures = 0
    for output in cell.outputs:
        if "image/png" in output.get("data", {}):
            figures += 1
        elif output.output_type == "stream":
            texts.append(output.text)
        else:
            texts.append(output.data["text/plain"])
            entries += re.findall(r"<td[^>]*>([−\d.,∞]+)</td>", output.data.get("text/html", ""))
    return "\n".join(texts), entries, figures


def test_the_outputs_have_the_same_numbers(name):
    decimal = re.compile(r"[-−]?\d+\.\d+")
    for original, cell in pairs(name, "code"):
        english, *tables_and_figures = shown(original)
        japanese, *the_same = shown(cell)
        assert the_same == tables_and_figures, cell.id
        assert sorted(decimal.findall(japanese)) == sorted(decimal.findall(english)), cell.id
        assert not number_faults(english, japanese), cell.id


def test_the_outputs_are_japanese_and_from_one_clean_run(name):
    cells = [cell for _, cell in pairs(name, "code")]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    for cell in cells:
        # A glyph that the font lacks would be a warning.
        assert "stderr" not in [output.get("name") for output in cell.outputs], cell.id
        assert not english_words(shown(cell)[0]), cell.id
