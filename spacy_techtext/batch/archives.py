"""The members of zip and tar archives, streamed and never unpacked to disk."""

import gzip
import lzma
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, NamedTuple, cast

from spacy_techtext.core.errors import InputError, LimitError

SUFFIXES = (".zip", ".tar", ".tar.gz", ".tgz", ".tar.bz2", ".tar.xz")
# What the standard library raises for damaged, encrypted or unsupported data.
READ_ERRORS = (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile)
_ZIP_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_CHUNK = 1 << 16
_LONGEST_LINK = 200


class ArchiveMember(NamedTuple):
    name: str
    size: int
    open: Callable[[], IO[bytes]]


def members(file: IO[bytes], place: str, max_unpacked_bytes: int) -> Iterator[ArchiveMember]:
    """An archive's members but folders. Each must be read before the next is asked for. A link cannot be opened."""
    walk = _zip_members if place.lower().endswith(".zip") else _tar_members
    return walk(file, place, max_unpacked_bytes)


def unpacks_too_far(place: str, limit: int) -> LimitError:
    return LimitError.past(f"{place}: what it unpacks to", "max_unpacked_bytes", limit)


def _zip_members(file: IO[bytes], place: str, limit: int) -> Iterator[ArchiveMember]:
    with zipfile.ZipFile(file) as archive:
        entries = [entry for entry in archive.infolist() if not entry.filename.endswith("/")]
        if sum(entry.file_size for entry in entries) > limit:
            raise unpacks_too_far(place, limit)
        for entry in entries:
            yield ArchiveMember(entry.filename, entry.file_size, partial(_open_zipped, archive, entry, place))


def _open_zipped(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, place: str) -> IO[bytes]:
    place = f"{place}/{entry.filename}"
    if entry.flag_bits & 1:
        raise InputError.at(place, None, "it is encrypted; unpack the archive first")
    if entry.compress_type not in _ZIP_METHODS:  # zipfile unpacks the others with no bound on memory.
        raise InputError.at(place, None, "it is not compressed with Deflate; unpack the archive first")
    if stat.S_ISLNK(entry.external_attr >> 16):  # Its content is the target's name.
        with archive.open(entry) as link:
            raise _is_link(place, link.read(_LONGEST_LINK).decode(errors="replace"))
    return archive.open(entry)


def _is_link(place: str, target: str) -> InputError:
    return InputError.at(place, None, f"it is a link to {target!r}, which is not followed; unpack the archive first")


class _StrictTarInfo(tarfile.TarInfo):
    """tarfile takes a damaged or missing header for the archive's end, which would lose the rest in silence."""

    @classmethod
    def fromtarfile(cls, archive: tarfile.TarFile) -> "_StrictTarInfo":
        try:
            return super().fromtarfile(archive)
        except tarfile.HeaderError as error:
            if type(error).__name__ == "EOFHeaderError":
                raise
            raise tarfile.ReadError(str(error)) from None


def _tar_members(file: IO[bytes], place: str, limit: int) -> Iterator[ArchiveMember]:
    with tarfile.open(fileobj=file, mode="r:*", tarinfo=_StrictTarInfo) as archive:
        while entry := archive.next():
            vars(archive)["members"].clear()  # It would remember millions of entries.
            if entry.offset_data + entry.size > limit:
                raise unpacks_too_far(place, limit)
            if not entry.isdir():
                yield ArchiveMember(entry.name, entry.size, partial(_open_tarred, archive, entry, place))
        if isinstance(archive.fileobj, gzip.GzipFile):
            archive.fileobj.read(_CHUNK)  # The checksum stands after the padding.


def _open_tarred(archive: tarfile.TarFile, entry: tarfile.TarInfo, place: str) -> IO[bytes]:
    place = f"{place}/{entry.name}"
    if entry.issym() or entry.islnk():  # Going back to its target would unpack the archive again for each link.
        raise _is_link(place, entry.linkname[:_LONGEST_LINK])
    if not entry.isreg():
        raise InputError.at(place, None, "this is not a regular file")
    return cast(IO[bytes], archive.extractfile(entry))
