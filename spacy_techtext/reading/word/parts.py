"""The XML parts of a Word file, with namespaces removed from all names."""

import io
import posixpath
import zipfile
import zlib
from xml.etree.ElementTree import Element, ParseError, TreeBuilder
from xml.parsers import expat

from spacy_techtext.core.errors import InputError, LimitError

_MAX_DEPTH = 200
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # zipfile unpacks the others with no bound on memory.
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


class WordParts:
    """Finds the parts by their relationships, as Word does, and counts what they unpack to."""

    def __init__(self, data: bytes, name: str, max_bytes: int) -> None:
        self._name = name
        self._max_bytes = max_bytes
        self._unpacked = 0
        try:
            self._archive = zipfile.ZipFile(io.BytesIO(data))
        except _ZIP_ERRORS:
            raise InputError.at(name, None, "this Word file is damaged or cut off") from None
        self._entries = {entry.filename.replace("\\", "/").lower(): entry for entry in self._archive.infolist()}
        self._paths = self._relationships("")
        self._paths |= self._relationships(self._paths.setdefault("officeDocument", "word/document.xml"))

    def part(self, relationship: str) -> Element:
        """The root of a part such as "styles"; an empty element if there is none."""
        return self._parse(self._paths.get(relationship, ""))

    def _relationships(self, path: str) -> dict[str, str]:
        folder, name = posixpath.split(path)
        return {
            link.get("Type", "").rpartition("/")[2]: posixpath.normpath(posixpath.join(folder, target)).lstrip("/")
            for link in self._parse(posixpath.join(folder, "_rels", f"{name}.rels"))
            if (target := link.get("Target")) and link.get("TargetMode") != "External"
        }

    def _parse(self, path: str) -> Element:
        entry = self._entries.get(path.lower())
        if entry is None:
            return Element("")
        place = f"{self._name}/{path}"
        self._unpacked += entry.file_size
        if self._unpacked > self._max_bytes:
            raise LimitError.past(f"{self._name}: what it unpacks to", "max_bytes", self._max_bytes)
        if entry.flag_bits & 1 or entry.compress_type not in _METHODS:
            raise InputError.at(place, None, "it is encrypted or oddly compressed; save the file again with Word")
        try:
            with self._archive.open(entry) as member:
                data = member.read(entry.file_size)
        except _ZIP_ERRORS:
            raise InputError.at(place, None, "it is damaged") from None
        return _parse_xml(data, place)


def _parse_xml(data: bytes, place: str) -> Element:
    builder, parser, depth = TreeBuilder(), expat.ParserCreate(), 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > _MAX_DEPTH:
            raise InputError.at(place, parser.CurrentLineNumber, f"it nests past the limit of {_MAX_DEPTH}")
        builder.start(name.rpartition(":")[2], {key.rpartition(":")[2]: value for key, value in attributes.items()})

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(name.rpartition(":")[2])

    def refuse_doctype(*_: object) -> None:
        raise InputError.at(place, parser.CurrentLineNumber, "it declares a document type, which no Word file does")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, builder.data
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        parser.Parse(data, True)
    except InputError:
        raise
    except (expat.ExpatError, ParseError, LookupError, ValueError) as error:
        raise InputError.at(place, None, f"it is damaged: {error}") from None
    return builder.close()


def value_of(element: Element | None, path: str, default: str = "") -> str:
    """The `val` of the child at this path."""
    child = None if element is None else element.find(path)
    return default if child is None else child.get("val", default)


def number_of(element: Element | None, path: str, default: int) -> int:
    value = value_of(element, path)
    return int(value) if value.removeprefix("-").isdecimal() and len(value) < 10 else default


def is_on(element: Element | None) -> bool:
    """Whether a switch such as bold is there, and not turned off."""
    return element is not None and element.get("val") not in ("0", "false", "off")
