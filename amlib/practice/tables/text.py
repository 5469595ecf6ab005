"""Read a file of a bounded size, and decode it whatever program saved it."""

import codecs
import re
from pathlib import Path

from amlib.errors import ModelError, did_you_mean
from amlib.practice.tables.disk import note_input

MEGABYTE = 1_000_000
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one locked with a password",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed",
}
# What another code page looks like when it is read as Windows-1252.
_NOT_WESTERN = re.compile(
    r"[ƒ†‡ˆ‰‹›˜¤¦¨¬¯¸]|[^\x00-\x7f]{4}|[ÂÃ][\x80-¿]|[‚„][^A-Za-z\d]|[ŒŽŠŸœžš][^\x00-\x7f]"
    r"|(?<![^\s,;\"\d])[”’‘•—–][^\s\d,;\"]|[‘’“”•–—][^\x00-\x7f]|‚[O-X]"
)
_SAMPLE = 1_000_000


def read_bytes(path: Path, limit: int) -> bytes:
    """The contents of a file, which is refused unread if it is missing, empty or too large."""
    if path.is_dir():
        raise ModelError(f"{path} is a folder. Give a file in it.")
    if not path.exists():
        # An ending that two names share says nothing of whether one was meant for the other.
        files = [each for each in path.parent.glob(f"*{path.suffix}") if each.is_file()]
        near = [each.name for each in files if did_you_mean(path.stem, [each.stem])]
        raise ModelError(f"There is no file {path}.{did_you_mean(path.name, near)}")
    too_large = ModelError(f"{path.name} is too large: the limit is {limit // MEGABYTE} MB.")
    if path.stat().st_size > limit:
        raise too_large
    note_input(path)
    with path.open("rb") as file:
        data = file.read(limit + 1)  # A pipe reports no size.
    if len(data) > limit:
        raise too_large
    if not data:
        raise ModelError(f"{path.name} is empty.")
    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise ModelError(f"{path.name} is {kind}. Save it as a plain .xlsx or text file.")
    return data


def decode(data: bytes, name: str, encoding: str | None, advice: str) -> str:
    """The text of a file, with plain line ends. `advice` is for an unclear encoding."""
    for mark, codec in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            encoding = codec
            break
    try:
        codec = codecs.lookup(encoding).name if encoding else _guess(data)
        # What Windows calls Shift-JIS is cp932, which adds Ⅰ to Ⅳ.
        text = data.decode("cp932" if codec == "shift_jis" else codec)
    except LookupError:
        raise ModelError(f"There is no encoding {encoding!r}. {advice}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ModelError(f"{name}, line {line}: the encoding is not {codec}. {advice}") from None
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ModelError(f"{name}, line {line} holds a NUL character, as no text does. {advice}")
    if "\r" in text:
        text = re.sub(r"\r+\n|\r", "\n", text)
    if text.lstrip().startswith("```"):  # copied from a web page, fences and all
        text = re.sub(r"^```\w* *$", "", text, flags=re.MULTILINE)
    return text


def _guess(data: bytes) -> str:
    """UTF-16, or cp932 or cp1252 if it alone gives believable text. Else UTF-8, which may fail."""
    even = data[:4000:2].count(0)
    odd = data[1:4000:2].count(0)
    if max(even, odd) > len(data[:4000]) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    if _decoded(data, "utf-8") is not None:
        return "utf-8"
    lines = b"\n".join([line for line in data.splitlines() if not line.isascii()][:2000])
    japanese = _decoded(lines, "cp932")
    western = _decoded(lines, "cp1252")
    is_western = western is not None and not _NOT_WESTERN.search(western[:_SAMPLE])
    is_japanese = japanese is not None and _looks_japanese(japanese[:_SAMPLE], is_western)
    if is_japanese == is_western:
        return "utf-8"
    return "cp932" if is_japanese else "cp1252"


def _decoded(data: bytes, codec: str) -> str | None:
    """The text, or None if the bytes are not in this encoding."""
    try:
        return data.decode(codec)
    except UnicodeDecodeError:
        return None


def _looks_japanese(text: str, could_be_western: bool) -> bool:
    """Whether text that was read as cp932 is believable.

    Western letters misread so become rare kanji, or kanji inside a Latin word.
    """
    runs = re.findall(r"([a-zA-Z]?)([^\x00-\x7f]+)([a-z]?)", text)
    believable = 0
    for before, run, after in runs:
        if len(run) == 1 and (after or (before and could_be_western)):
            continue
        # Kana, punctuation and the common kanji.
        if any(b"\x81\x40" <= letter.encode("cp932") < b"\x98\x73" for letter in run):
            believable += 1
    return believable > 0 and believable >= len(runs) / 10
