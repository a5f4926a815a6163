"""The errors that bad input raises. Both are ValueErrors, and the command prints them as one line."""


class InputError(ValueError):
    """A document, data file or setting that cannot be used."""

    @classmethod
    def at(cls, file: object, line: int | None, cause: str) -> "InputError":
        return cls(f"{file}: {cause}" if line is None else f"{file}, line {line}: {cause}")


class LimitError(InputError):
    """Input that is past a limit which the user may raise."""

    @classmethod
    def past(cls, what: str, setting: str, limit: int) -> "LimitError":
        return cls(f"{what} is past the limit of {limit:,}; raise the setting {setting} to allow it")


def check_version(found: object, known: int, what: str) -> None:
    """Refuse stored data that this release cannot read whole."""
    if type(found) is not int or found < 1:
        raise InputError(f"{what} has no valid format version (found {found!r})")
    if found > known:
        raise InputError(f"{what} has format version {found}, but this release reads up to {known}; upgrade it")
