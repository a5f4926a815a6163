"""Small steps on files that must hold after a crash."""

import hashlib
import os
from pathlib import Path


def checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def flush_to_disk(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def write_atomically(path: Path, text: str, scratch: Path) -> None:
    """`scratch` is a folder on the same file system."""
    draft = scratch / "draft.tmp"
    draft.write_text(text, "utf8")
    flush_to_disk(draft)
    draft.replace(path)
