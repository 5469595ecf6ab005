"""The notebooks that come with amlib: finding them, and copying them to work in."""

from pathlib import Path

from amlib.builders import port_case
from amlib.errors import ModelError
from amlib.practice.model_files.models import save_model
from amlib.practice.tables.disk import write_atomically
from amlib.version import __version__

_GUIDE = f"""# The amlib notebooks

These need Python 3.11 or later, and amlib. amlib is not on PyPI: you need its wheel, a file such
as `amlib-{__version__}-py3-none-any.whl`, or its clone. If it is not yet installed, in this folder:

    python3 -m venv .venv
    source .venv/bin/activate        # Windows: .venv\\Scripts\\activate
    pip install PATH_OF_THE_WHEEL_OR_CLONE

Then:

    jupyter lab notebooks/00_two_state_primer.ipynb

The primer teaches dynamic programming from the beginning, and lessons 1 to 9 follow it. If you know
the subject already, `notebooks/00_start_here.ipynb` gives the paper's findings and a map.

`port.toml` and `port.xlsx` are the paper's model, in the two forms that `amlib solve` reads.
"""
_JAPANESE_GUIDE = f"""# amlib のノートブック

Python 3.11 以降と amlib が必要です。amlib は PyPI では配布していませんので、wheel ファイル（`amlib-{__version__}-py3-none-any.whl` など）か、リポジトリのクローンを用意してください。まだインストールしていなければ、このフォルダで次を実行します。

    python3 -m venv .venv
    source .venv/bin/activate        # Windows では .venv\\Scripts\\activate
    pip install wheelファイルまたはクローンのパス

インストールできたら、JupyterLab を起動します。

    jupyter lab notebooks/ja/00_two_state_primer.ipynb

[入門](notebooks/ja/00_two_state_primer.ipynb)で動的計画法を基礎から学び、第1回から第9回へ進んでください。動的計画法をすでに知っている方は、論文の結論と全体の構成をまとめた[はじめに](notebooks/ja/00_start_here.ipynb)からどうぞ。用語は[用語集](notebooks/ja/glossary.ipynb)で調べられます。

日本語版は `notebooks/ja/` にあります。第10回以降の発展的なノートブックは英語版のみで、`notebooks/` にあります。

`port.toml` と `port.xlsx` は、論文のモデルを `amlib solve` で読める2通りの形式で保存したものです。
"""  # noqa: E501 (a line break in Japanese would show as a space)


def notebook_folder() -> Path:
    """Inside the package when installed from a wheel; beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    packed = package / "_notebooks"
    return packed if packed.is_dir() else package.parent / "notebooks"


def course_notebooks(*, solutions: bool, japanese: bool) -> list[Path]:
    """The English notebooks, with their worked solutions and the Japanese edition if asked for."""
    folders = [notebook_folder()]
    if japanese:
        folders.append(notebook_folder() / "ja")
    if solutions:
        folders += [folder / "solutions" for folder in folders]
    return [path for folder in folders for path in sorted(folder.glob("*.ipynb"))]


def copy_course(folder: Path, *, solutions: bool, japanese: bool = False) -> list[Path]:
    """Copy the notebooks and the example models into `folder`, and list what was written.

    The Japanese edition comes with the English one, since it links to the later notebooks.
    """
    copies = {
        folder / "notebooks" / each.relative_to(notebook_folder()): each
        for each in course_notebooks(solutions=solutions, japanese=japanese)
    }
    examples = [folder / "port.toml", folder / "port.xlsx"]
    guides = {folder / "README.md": _GUIDE}
    if japanese:
        guides[folder / "README.ja.md"] = _JAPANESE_GUIDE
    taken = [path for path in (*copies, *examples, *guides) if path.exists()]
    if taken:
        raise ModelError(
            f"{taken[0]} already exists, and may hold your work; nothing was copied. "
            "Give a new folder."
        )
    for target, original in copies.items():
        write_atomically(target, original.read_bytes())
    for example in examples:
        save_model(port_case(), example)
    for target, guide in guides.items():
        write_atomically(target, guide)
    return [*copies, *examples, *guides]
