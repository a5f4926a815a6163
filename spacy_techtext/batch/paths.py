"""From the paths, folders and patterns that a user gives to files."""

import glob
import os
from collections.abc import Iterable, Iterator
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from spacy_techtext.batch.archives import SUFFIXES as ARCHIVES

STDIN = "-"
STATE_FOLDER = ".techtext"  # Marks a folder as our output.
ERRORS_FILE = "errors.log"


class FoundFile(NamedTuple):
    path: Path
    name: str  # Relative to the folder in which it was looked for.
    problem: str = ""


def find_files(paths: Iterable[str | os.PathLike[str]], include: Iterable[str] = ()) -> Iterator[FoundFile]:
    """Files in the order given, and by name within a folder or a pattern."""
    patterns = tuple(include)
    for given in (os.fspath(path) for path in paths):
        if given == STDIN or os.path.lexists(given):
            yield from _files_at(Path(given), Path(given).name, patterns)
        elif matches := sorted(glob.glob(given, recursive=True)):  # noqa: PTH207 (Path.glob takes no absolute pattern)
            root = next(parent for parent in Path(given).parents if not glob.has_magic(str(parent)))
            for match in map(Path, matches):
                if not (match.is_dir() and given.rstrip("/").endswith("**")):  # Its files are matches themselves.
                    yield from _files_at(match, os.path.relpath(match, root), patterns)
        else:
            yield FoundFile(
                Path(given), "", "no file matches this pattern" if "*" in given else "no such file or folder"
            )


def is_wanted(name: str, include: tuple[str, ...]) -> bool:
    """Whether to read a file that was found in a folder or an archive."""
    path = PurePosixPath(name)
    if any(part.startswith(".") and part != ".." for part in path.parts):
        return False
    names = path.name.lower(), path.name.lower().removesuffix(".gz")
    return not include or any(fnmatchcase(name, pattern.lower()) for pattern in include for name in names)


def _files_at(path: Path, name: str, include: tuple[str, ...]) -> Iterator[FoundFile]:
    if str(path) == STDIN or not path.is_dir():
        yield FoundFile(path, name)
        return
    is_output = (path / STATE_FOLDER).is_dir()
    for file in _walk(path, "", include, frozenset([path.resolve()])):
        if not (is_output and file.name == ERRORS_FILE):
            yield file


def _walk(folder: Path, prefix: str, include: tuple[str, ...], above: frozenset[Path]) -> Iterator[FoundFile]:
    try:
        with os.scandir(folder) as listing:
            entries = sorted((entry.name, entry.is_dir()) for entry in listing if not entry.name.startswith("."))
    except OSError as error:
        yield FoundFile(folder, prefix, error.strerror or "cannot be listed")
        return
    for name, is_folder in entries:
        path = folder / name
        if is_folder:
            if (real := path.resolve()) not in above and not (path / STATE_FOLDER).is_dir():
                yield from _walk(path, f"{prefix}{name}/", include, above | {real})
        elif is_wanted(name, include) or name.lower().endswith(ARCHIVES):
            yield FoundFile(path, prefix + name, "" if path.is_file() else "this is not a regular file")
