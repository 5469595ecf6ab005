"""How a fit shows itself in a terminal and in a notebook."""

from html import escape

import pandas as pd


def format_number(value: float) -> str:
    """Write four significant figures, but no exponent for a number of ordinary size.

    Parameters
    ----------
    value : float

    Returns
    -------
    str
    """
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else f"{value:#.4g}"


class Summarised:
    """Shows the sentences and tables that `_summary` gives."""

    def _summary(self) -> list[str | pd.DataFrame]:
        """The sentences and tables to show, in order."""
        raise NotImplementedError

    def __repr__(self) -> str:
        lines = []
        for part in self._summary():
            if isinstance(part, str):
                lines.append(part)
            else:
                lines += ["", part.to_string(float_format=format_number, na_rep="?"), ""]
        return "\n".join(lines).rstrip()

    def _repr_html_(self) -> str:
        """The same as HTML, for a notebook."""
        body = ""
        for part in self._summary():
            if isinstance(part, str):
                body += f"<p>{escape(part)}</p>"
            else:
                body += part.to_html(float_format=format_number, na_rep="?", border=0)
        # These classes stop MathJax from reading a "$" in a user's names.
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'
