"""What the notebooks need beyond the library: tidy tables, saved figures and exercise checks."""

from amlib_course.checking import check
from amlib_course.language import set_language
from amlib_course.parameters import written_for
from amlib_course.reuse import from_notebook
from amlib_course.saving import save_figure, save_table
from amlib_course.tables import show

__all__ = [
    "check",
    "from_notebook",
    "save_figure",
    "save_table",
    "set_language",
    "show",
    "written_for",
]
