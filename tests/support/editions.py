"""The Japanese notebooks beside the English ones, and the rules by which they must agree."""

import re
from collections import Counter
from functools import cache

import nbformat
from markdown_it import MarkdownIt
from notebook_runner import NOTEBOOKS

JAPANESE = NOTEBOOKS / "ja"
NAMES = [
    path.relative_to(JAPANESE).with_suffix("").as_posix()
    for path in [*sorted(JAPANESE.glob("*.ipynb")), *sorted(JAPANESE.glob("solutions/*.ipynb"))]
]
LETTER = "[ぁ-んァ-ヶー一-龠]"
DISPLAYED = re.compile(r"\$\$.+?\$\$", re.DOTALL)

_MATHEMATICS = re.compile(r"\$\$.+?\$\$|\$[^$]+\$", re.DOTALL)
_NUMBER = re.compile(r"\d{1,3}(?:,\d{3})+(?!\d)|\d+(?:\.\d+)?")
_ADDRESS = re.compile(r"\]\([^)]*\)|<[a-z/][^>]*>")
_SECTION = re.compile(r"§ ?\d(?:-?\(\d\))*|(?:\d\.?(?:[〜～・、]?\(\d\))*[〜～・、と]?)+ ?[節章]")
_POINTER = re.compile(
    r"第 ?\d+(?:[〜～・、]\d+)* ?回|(?:式|仮定|条件)(?:[〜～・、と]?\(\d+[ab]?\))+"
    r"|[図表]-\d+|(?:命題|性質|付録)\d|演習 ?\d+\.\d"
)
# Japanese counts where English has "a", "each", "both" or "next".
_SMALL_COUNT = re.compile(rf"(?<![\d.,])[12] ?(?={LETTER})")
_WORDS = {
    0: "zero|no|none|nothing",
    1: "one|first|once",
    2: "two|second|twice|double[sd]?|half|halve[sd]?|both|pairs?",
    3: "three|thirds?",
    4: "four|fourth|quarters?",
    5: "five|fifths?",
    6: "six|sixth",
    7: "seven|seventh",
    8: "eight|eighth",
    9: "nine|ninth",
    10: "ten|tenths?|decade|October",
    11: "eleven",
    12: "twelve",
    13: "thirteen",
    14: "fourteen",
    15: "fifteen",
    16: "sixteen",
    20: "twenty",
    25: "twenty-five",
    30: "thirty",
    40: "forty",
    50: "fifty",
    100: "hundreds?|century",
    1000: "thousands?",
}


@cache
def both(name):
    """The English notebook and the Japanese one."""
    return [nbformat.read(each / f"{name}.ipynb", as_version=4) for each in (NOTEBOOKS, JAPANESE)]


def pairs(name, kind):
    """Each English cell of one kind, with the Japanese cell in its place."""
    english, japanese = both(name)
    return [pair for pair in zip(english.cells, japanese.cells) if pair[0].cell_type == kind]


def numbers(text):
    """How often each number stands in a text."""
    return Counter(float(number.replace(",", "")) for number in _NUMBER.findall(text))


def number_faults(english, japanese):
    """The numbers that one text has and the other lacks.

    The Japanese must keep every number that the English gives in digits. It may add one that the
    English spells out, a count of one or two, and pointers to the paper and the lessons. Order is
    not compared, since a sentence may be turned round, nor are signs.

    A translation may repeat a number, or give it once for twice. But if it has fewer of one number
    and more of another, then one was changed.
    """
    english = _SECTION.sub(" ", _without_equations_or_addresses(english))
    english = re.sub(r"100\s+million", " ", english)  # the unit 億
    english = re.sub(r"([\d.]+)\s+([mb]illion)(\s+yen)?", _in_japanese_units, english)
    japanese = _SECTION.sub(" ", _without_equations_or_addresses(japanese))
    allowed = numbers(english)
    for number, words in _WORDS.items():
        allowed[number] += len(re.findall(rf"(?i)\b({words})\b", english))
    quoted = numbers(_SMALL_COUNT.sub(" ", _POINTER.sub(" ", japanese)))
    lost = numbers(english) - numbers(japanese)
    added = quoted - allowed
    if not (lost and added):
        lost = [n for n in lost if numbers(japanese)[n] == 0]
        added = [n for n in added if allowed[n] == 0]
    return [f"lacks {n:g}" for n in sorted(lost)] + [f"adds {n:g}" for n in sorted(added)]


def _in_japanese_units(amount):
    """Money is counted in 億, and other large numbers in 万."""
    value = float(amount[1]) * {"million": 1e6, "billion": 1e9}[amount[2]]
    return f"{value / (1e8 if amount[3] else 1e4):g}"


def _without_equations_or_addresses(text):
    return _ADDRESS.sub(" ", DISPLAYED.sub(" ", text))


def equations(text):
    """The displayed equations, without their words, spacing and closing punctuation."""
    bare = [re.sub(r"\\text\{[^{}]*\}|\s", "", each) for each in DISPLAYED.findall(text)]
    return [re.sub(r"[.,](?=\\tag|\$\$|\\end|\\\\)", "", each) for each in bare]


def markdown_faults(text):
    """What would be shown as stray marks, in the book or in JupyterLab."""
    faults = []
    for formula in _MATHEMATICS.findall(text):
        if re.search(f"{LETTER}|[、。]", re.sub(r"\\text\{[^{}]*\}", "", formula)):
            faults.append(f"Japanese outside \\text: {formula}")
    for equation in DISPLAYED.findall(text):
        if not re.search(rf"\n[> ]*\n[> ]*{re.escape(equation)}\n[> ]*\n", f"\n\n{text}\n\n"):
            faults.append(f"no blank line on each side: {equation}")

    # JupyterLab sets the mathematics aside in this way. It also reads ~this~ as struck out.
    prose = _MATHEMATICS.sub("@@0@@", text)
    for token in MarkdownIt("commonmark").enable("table").parse(prose):
        shown = ""
        for part in token.children or []:
            if part.type == "text":
                shown += part.content
            elif part.type == "softbreak":
                shown += "\n"
            elif part.type == "code_inline":
                shown += "code"
        faults += re.findall(r".{0,15}(?:[*$~]|\]\().{0,15}", shown)
        faults += re.findall(rf".{{0,15}}(?:{LETTER}|[、。])\n{LETTER}", shown)  # shown as a space
    return faults


def english_words(text):
    """The English words in a text, but for names from the code, which Japanese keeps too."""
    text = re.sub(r"`[^`]*`|[\w.]*[._][a-z]\w*", " ", text, flags=re.ASCII)
    kept = {"True", "False", "NumPy", "Python", "pandas", "theta", "discount", "Howard", "answer"}
    return [word for word in re.findall("[A-Za-z]{3,}", text) if word not in kept]
