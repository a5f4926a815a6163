"""Which documents have been met, so that each is written exactly once."""

import sqlite3
from collections.abc import Iterable
from enum import Enum

from spacy_techtext.batch.item import Input
from spacy_techtext.batch.job import Done
from spacy_techtext.core.errors import InputError


class Standing(Enum):
    NEW = "new"
    EARLIER = "earlier"  # An earlier run wrote it.
    REPEATED = "repeated"  # This run has already met it.


class Ledger:
    """Kept in a temporary database, since millions of ids would fill the coordinator's memory."""

    def __init__(self, earlier: Iterable[Done]) -> None:
        self._db = sqlite3.connect("")
        self._db.execute(
            "CREATE TABLE met (id TEXT PRIMARY KEY, origin TEXT UNIQUE, stamp, checksum, is_from_this_run)"
        )
        self._db.executemany("INSERT OR IGNORE INTO met VALUES (?, ?, ?, ?, 0)", earlier)

    def admit(self, item: Input) -> Standing:
        """Raises InputError for a document that cannot be read, or whose id stands for other content."""
        if isinstance(item.content, InputError):
            raise item.content
        query = "SELECT rowid, origin, stamp, checksum, is_from_this_run FROM met WHERE id = ? OR origin = ?"
        known = self._db.execute(query, (item.id, item.origin)).fetchone()
        if known is None:
            self._db.execute("INSERT INTO met VALUES (?, ?, ?, NULL, 1)", (item.id, item.origin, item.stamp))
            return Standing.NEW
        row, origin, stamp, checksum, is_from_this_run = known
        if (origin, stamp) != (item.origin, item.stamp) and (checksum or stamp) != item.checksum():
            cause = f"another document has the id {item.id!r}"
            if origin == item.origin and not is_from_this_run:
                cause = "it has changed since it was annotated into this folder; write to a new one"
            raise InputError.at(item.place, None, cause)
        self._db.execute("UPDATE met SET is_from_this_run = 1 WHERE rowid = ?", (row,))
        return Standing.REPEATED if is_from_this_run else Standing.EARLIER

    def close(self) -> None:
        self._db.close()
