"""The errors that bad input raises. Both are ValueErrors, and the command prints them as one line."""


class InputError(ValueError):
    """A document, data file or setting that cannot be used. The message names the file, the place and the cause.

    Example:
        >>> try:
        ...     spacy_techtext.load("poetry")
        ... except spacy_techtext.InputError as error:
        ...     print(error)
        there is no preset 'poetry'; choose from fast, manual, nb, news, ocr, science
    """

    @classmethod
    def at(cls, file: object, line: int | None, cause: str) -> "InputError":
        return cls(f"{file}: {cause}" if line is None else f"{file}, line {line}: {cause}")


class LimitError(InputError):
    """An InputError for input that is past a limit. The message names the setting that raises the limit.

    Example:
        >>> try:
        ...     spacy_techtext.read("assets/article.xml", max_bytes=100)
        ... except spacy_techtext.LimitError as error:
        ...     print(error)
        assets/article.xml: its size in bytes is past the limit of 100; raise the setting max_bytes to allow it
    """

    @classmethod
    def past(cls, what: str, setting: str, limit: int) -> "LimitError":
        return cls(f"{what} is past the limit of {limit:,}; raise the setting {setting} to allow it")


def check_version(found: object, known: int, what: str) -> None:
    """Refuse stored data that this release cannot read whole."""
    if type(found) is not int or found < 1:
        raise InputError(f"{what} has no valid format version (found {found!r})")
    if found > known:
        raise InputError(f"{what} has format version {found}, but this release reads up to {known}; upgrade it")
