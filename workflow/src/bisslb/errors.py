"""Errors that a user can mend; the command line prints them as one line."""


class InputError(ValueError):
    """A file, matrix or setting cannot be used. The message names it, the place and the cause."""


class NotApplicableError(InputError):
    """A method is not made for this kind of matrix. A study records that as the fit's status."""


class MissingDependencyError(RuntimeError):
    """An optional program or package is absent. The message says what to install."""
