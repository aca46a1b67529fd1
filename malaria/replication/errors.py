"""The error that the command line reports without a traceback."""

from collections.abc import Iterable

from malaria.errors import unknown_name


class UserError(Exception):
    """A mistake that the user can mend. The message names the cause and the cure."""


def unknown(kind: str, name: str, known: Iterable[str]) -> UserError:
    """The error for a name that does not exist, with the nearest one that does."""
    return UserError(unknown_name(name, sorted(known), kind))
