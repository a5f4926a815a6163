"""One input document, and the options under which inputs are read."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from spacy.tokens import DocBin
from spacy.vocab import Vocab

from spacy_techtext.batch.isolation import read_isolated
from spacy_techtext.core.encodings import MAX_BYTES, unpacked
from spacy_techtext.core.errors import InputError
from spacy_techtext.reading.attributes import get_format, get_source
from spacy_techtext.reading.files import MAX_PAGES, MAX_PIXELS, FileOptions, SourceText


@dataclass(frozen=True)
class InputOptions:
    """The command's options and limits for reading."""

    encoding: str | None = None
    text_field: str | None = None  # None: "text", and a CSV file without that column is one document.
    id_field: str = "id"
    include: tuple[str, ...] = ()
    max_bytes: int = MAX_BYTES
    max_unpacked_bytes: int | None = None  # None: in proportion to the archive's size.
    max_pages: int = MAX_PAGES
    max_pixels: int = MAX_PIXELS
    ocr_language: str = "eng"
    password: str | None = field(default=None, repr=False)

    def for_files(self) -> FileOptions:
        return FileOptions(**{name: getattr(self, name) for name in FileOptions._fields})


class Input(NamedTuple):
    """A document that can be sent to a worker: a file by its path, anything else with its content."""

    id: str
    name: str  # What to call a file that is made from it: a relative path without a suffix.
    place: str  # Where it was found, for messages.
    origin: str  # The same, but independent of the working directory.
    content: Path | bytes | str | DocBin | InputError  # A DocBin holds one Doc.
    options: InputOptions
    size: int = 0
    stamp: str = ""  # Tells it from other content: a file's size and time of change, otherwise its checksum.
    progress: int = 0  # The bytes of the files on disk that it accounts for.

    def text(self) -> str:
        """The source for `nlp`. Raises InputError if it cannot be read."""
        if isinstance(self.content, str):
            return self.content
        if isinstance(self.content, DocBin):
            [doc] = self.content.get_docs(Vocab())
            return SourceText(get_source(doc), get_format(doc))
        return read_isolated(self.data(), self.place, self.options.for_files())

    def data(self) -> bytes:
        """The bytes of the file that it is; none for a record or a stored Doc."""
        if isinstance(self.content, InputError):
            raise self.content
        if not isinstance(self.content, Path):
            return self.content if isinstance(self.content, bytes) else b""
        try:
            with self.content.open("rb") as file:
                return file.read(self.options.max_bytes + 1)
        except OSError as error:
            raise InputError.at(self.place, None, error.strerror or "cannot be read") from None

    def original(self) -> bytes:
        """The same, unpacked if it is gzipped."""
        return unpacked(self.data(), self.place, self.options.max_bytes)

    def checksum(self) -> str:
        return checksum(self.data()) if isinstance(self.content, Path) else self.stamp


def checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]
