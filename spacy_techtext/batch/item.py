"""One input document, and the options under which inputs are read."""

from dataclasses import dataclass
from pathlib import Path

from spacy.vocab import Vocab

from spacy_techtext.batch.files import checksum
from spacy_techtext.batch.saved import SavedDocs
from spacy_techtext.core.encodings import MAX_BYTES, decode
from spacy_techtext.core.errors import InputError
from spacy_techtext.reading.attributes import get_source


@dataclass(frozen=True)
class InputOptions:
    encoding: str | None = None
    text_field: str = "text"
    id_field: str = "id"
    include: tuple[str, ...] = ()
    max_bytes: int = MAX_BYTES
    max_unpacked_bytes: int | None = None  # None: in proportion to the archive's size.


@dataclass(frozen=True, slots=True)
class Input:
    """A document that can be sent to a worker: a file by its path, anything else with its content."""

    id: str
    name: str  # What to call a file that is made from it: a relative path without a suffix.
    place: str  # Where it was found, for messages.
    origin: str  # The same, but independent of the working directory.
    content: Path | bytes | str | InputError
    reading: InputOptions
    size: int = 0
    stamp: str = ""  # Tells it from other content: a file's size and time of change, otherwise its checksum.
    index: int | None = None  # Its position, where the content is a .spacy file.
    progress: int = 0  # The bytes of the files on disk that it accounts for.

    def text(self) -> str:
        """The source, decoded. Raises InputError if it cannot be read."""
        if isinstance(self.content, str):
            return self.content
        data = self.data()
        if self.index is not None:
            return get_source(SavedDocs(data).doc(self.index, Vocab()))
        return decode(data, self.place, encoding=self.reading.encoding, max_bytes=self.reading.max_bytes)

    def data(self) -> bytes:
        if isinstance(self.content, InputError):
            raise self.content
        if not isinstance(self.content, Path):
            return self.content.encode() if isinstance(self.content, str) else self.content
        try:
            with self.content.open("rb") as file:
                return file.read(self.reading.max_bytes + 1)
        except OSError as error:
            raise InputError.at(self.place, None, error.strerror or "cannot be read") from None

    def checksum(self) -> str:
        return checksum(self.data()) if isinstance(self.content, Path) else self.stamp
