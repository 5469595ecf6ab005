"""What the reading and the fit of a series have to tell the user."""

from dataclasses import dataclass

from amlib.errors import warn


@dataclass
class Remarks:
    """Notes and warnings, gathered step by step so that the fit can keep them.

    Attributes
    ----------
    notes : list of str
        A sentence for each thing that was done or left out.
    warnings : list of str
        Those that `warn` has given.
    """

    notes: list[str]
    warnings: list[str]

    def warn(self, message: str) -> None:
        """Give a `ModelWarning`, and keep its message.

        Parameters
        ----------
        message : str
        """
        self.warnings.append(message)
        warn(message)
