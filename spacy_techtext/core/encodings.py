"""Bytes to text: the one place that decodes documents, lexicons, sheets and rules."""

import codecs
import io
import os
import re
import unicodedata
import zlib
from pathlib import Path

from spacy_techtext.core.errors import InputError, LimitError

MAX_BYTES = 80_000_000  # The tokenizer's 20 million characters, at four bytes each.

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
GZIP = b"\x1f\x8b"
_BINARY_KINDS = {
    b"%PDF-": "a PDF, where a text file is needed",
    b"PK\x03\x04": "a zip archive or an Office file; unpack it, or save it as HTML, CSV or text",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Office file; save it as .docx without a password, or as CSV or text",
    b"{\\rtf": "an RTF file; save it as .docx, HTML or text",
    b"%!PS": "a PostScript file; convert it to PDF first",
    **dict.fromkeys((b"\x89PNG", b"\xff\xd8\xff", b"II*\x00", b"MM\x00*"), "an image, where a text file is needed"),
    b"GIF8": "an image; save it as PNG",
    **dict.fromkeys((b"BZh91AY", b"\xfd7zXZ", b"7z\xbc\xaf", b"\x28\xb5\x2f\xfd"), "compressed; unpack it first"),
}
_SAMPLE = 4096
_LEAST_EVIDENCE = 60  # Bytes outside ASCII. With fewer, a detector's guess is often wrong.
_CONTROL_BYTE = re.compile(rb"[\x00-\x08\x0e-\x19]")

_XML_DECLARATION = rb"\A\s*<\?xml\s[^>]*?encoding"
_HTML_META = rb"<meta\s[^<>]*?charset"
_ENCODING_NAME = rb"\s*=\s*[\"']?(?P<name>[\w.:-]+)"
_DECLARED = re.compile(rb"(?:%b|%b)%b" % (_XML_DECLARATION, _HTML_META, _ENCODING_NAME), re.IGNORECASE)
_DECLARED_WITHIN = 65_536  # Saved pages have long scripts before their meta element.
# What a label means to a browser (WHATWG Encoding Standard): the vendor's superset of the encoding that it names.
_SUPERSETS = {
    "iso8859-1": "cp1252",
    "iso8859-9": "cp1254",
    "iso8859-11": "cp874",
    "tis-620": "cp874",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "big5": "cp950",
    "shift_jis": "cp932",
    "euc_kr": "cp949",
}
# Labels that browsers know and Python does not.
_BROWSER_LABELS = {
    **dict.fromkeys(("x-sjis", "windows-31j"), "cp932"),
    **dict.fromkeys(("x-gbk", "gb_2312", "gb_2312-80", "csgb2312"), "gbk"),
    **dict.fromkeys(("windows-874", "dos-874"), "cp874"),
    **dict.fromkeys(("x-x-big5", "cn-big5"), "big5"),
    **{f"x-cp{number}": f"cp{number}" for number in range(1250, 1259)},
    "windows-949": "cp949",
    "x-euc-jp": "euc_jp",
    "iso-8859-8-i": "iso8859-8",
    "x-mac-roman": "mac-roman",
    "x-mac-cyrillic": "mac-cyrillic",
    "x-user-defined": "cp1252",
    "unicode-1-1-utf-8": "utf-8",
    "unicode": "utf-16",
}
_FOREIGN_RUN = re.compile(r"[^\x00-\x7f]+")


def read(path: str | os.PathLike[str], *, encoding: str | None = None, max_bytes: int = MAX_BYTES) -> str:
    """Return a text file's content, whatever its encoding, gzipped or not. `encoding` overrules the guess."""
    return decode(file_bytes(path, max_bytes), os.fspath(path), encoding=encoding, max_bytes=max_bytes)


def file_bytes(path: str | os.PathLike[str], max_bytes: int) -> bytes:
    """A file's content, or one byte more than the limit."""
    try:
        with Path(path).open("rb") as file:
            return file.read(max_bytes + 1)
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise type(error)(error.errno, error.strerror, os.fspath(path)) from None


def unpacked(data: bytes, name: str, max_bytes: int) -> bytes:
    """The data with any gzip undone, refused if it is past the limit."""
    if len(data) <= max_bytes and data.startswith(GZIP):
        data = _gunzip(data, name, max_bytes)
    if len(data) > max_bytes:
        raise LimitError.past(f"{name}: its size in bytes", "max_bytes", max_bytes)
    return data


def decode(data: bytes, name: str, *, encoding: str | None = None, max_bytes: int = MAX_BYTES) -> str:
    """Return the text of a file's bytes; `name` stands for the file in errors."""
    data = unpacked(data, name, max_bytes)
    for signature, kind in _BINARY_KINDS.items():
        if data.startswith(signature):
            raise InputError.at(name, None, f"this is {kind}")
    if encoding := encoding or unicode_encoding(data):
        return _decode_as(data, encoding, name)
    sample = data[:_SAMPLE]
    if b"\x00" in sample or len(_CONTROL_BYTE.findall(sample)) > 2 + len(sample) // 50:
        raise InputError.at(name, None, "this is a binary file; save it as text, XML or HTML")
    try:
        # Legacy text is hardly ever valid UTF-8, whereas stale declarations are common.
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return _decode_as(data, _declared_encoding(data, name) or _legacy_encoding(data, name), name)


def _gunzip(data: bytes, name: str, max_bytes: int) -> bytes:
    import gzip

    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            return file.read(max_bytes + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError.at(name, None, f"the gzip data is damaged ({error})") from None


def _decode_as(data: bytes, encoding: str, name: str) -> str:
    try:
        return data.decode(encoding).removeprefix("\ufeff")
    except LookupError:
        raise InputError.at(name, None, f"unknown encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        cause = f"byte 0x{data[error.start]:02x} is not valid {encoding}; name the right encoding, or save it as UTF-8"
        raise InputError.at(name, line, cause) from None


def unicode_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark or the zeros of UTF-16 show, if any."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    even, odd = data[0:_SAMPLE:2], data[1:_SAMPLE:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) <= len(low) / 20:
            return encoding
    return None


def _declared_encoding(data: bytes, name: str) -> str | None:
    declared = _DECLARED.search(data, 0, _DECLARED_WITHIN)
    if not declared:
        return None
    label = declared["name"].decode("ascii").lower()
    try:
        encoding = codecs.lookup(_BROWSER_LABELS.get(label, label)).name
        b"a".decode(encoding, "ignore")  # Python also has codecs that are no encodings of text, such as hex.
    except (LookupError, UnicodeError):
        raise InputError.at(name, None, f"it declares the unknown encoding {label!r}") from None
    if encoding.startswith("utf") or encoding == "ascii":
        return None  # The bytes have shown this to be untrue.
    superset = _SUPERSETS.get(encoding)
    return superset if superset and _reads_as(data, superset) else encoding


def _reads_as(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _legacy_encoding(data: bytes, name: str) -> str:
    lenient = data.decode("utf-8", "replace")
    faults = lenient.count("\ufffd")
    if sum(map(len, _FOREIGN_RUN.findall(lenient))) > 3 * faults:
        return "utf-8"  # Damaged UTF-8: have the bad byte reported rather than garble the rest.
    # Detectors err on mostly-ASCII text, which is nearly always in the Western code page.
    western = _reads_as(data, "cp1252")
    if western and _looks_western(western):
        return "cp1252"
    from charset_normalizer import from_bytes

    guess = from_bytes(data).best() if faults >= _LEAST_EVIDENCE else None
    if guess is None:
        raise InputError.at(name, None, "its encoding cannot be told; name it, or save the file as UTF-8")
    return guess.encoding


def _looks_western(text: str) -> bool:
    """Whether few of the non-ASCII characters stand in long runs, or are symbols inside words."""
    odd = total = 0
    for run in _FOREIGN_RUN.finditer(text):
        before, after = text[max(run.start() - 1, 0) : run.start()], text[run.end() : run.end() + 1]
        is_symbol = any(unicodedata.category(character)[0] in "SN" for character in run[0])
        odd += len(run[0]) > 3 or (is_symbol and before.islower() and after.islower())
        total += 1
    return odd <= total / 5
