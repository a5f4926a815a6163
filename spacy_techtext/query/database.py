"""A folder of Parquet tables as a DuckDB database, with a view for each table."""

import glob
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from spacy_techtext.core.errors import InputError, check_version
from spacy_techtext.output.wording import SCHEMA_VERSION

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_TABLES_OF_SCHEMA_1 = ("documents", "sentences", "spans", "frames")
_TABLES = (*_TABLES_OF_SCHEMA_1, "measurements", "cells")
WITH_FILE_NAMES = "measurements_with_file_names"
_MEMORY_LIMIT = "1GB"  # Past it, DuckDB sorts and joins on disk.
_HOW_TO_MAKE_ONE = "make one with: techtext annotate FILES --to parquet -o FOLDER"


class Database(NamedTuple):
    connection: "DuckDBPyConnection"
    schema: int

    def cursor(self) -> "DuckDBPyConnection":
        """One for each statement, since a result that is read only in part blocks its cursor."""
        cursor = self.connection.cursor()
        cursor.execute("SET enable_progress_bar = false").fetchall()  # It would be drawn on standard output.
        return cursor


@contextmanager
def open_database(folder: str | PathLike[str]) -> Iterator[Database]:
    """Whatever DuckDB raises inside, for a damaged file or a faulty statement, becomes an InputError."""
    if not (find_spec("duckdb") and find_spec("pyarrow")):
        raise InputError("find needs DuckDB and PyArrow; install spacy-techtext with its extra [parquet]")
    import duckdb

    path = Path(folder)
    if not path.is_dir():
        raise InputError.at(path, None, f"{'this is not a' if path.exists() else 'no such'} folder; {_HOW_TO_MAKE_ONE}")
    with tempfile.TemporaryDirectory(prefix="techtext-") as scratch:
        settings = {"memory_limit": _MEMORY_LIMIT, "temp_directory": scratch, "autoinstall_known_extensions": "false"}
        with duckdb.connect(config=dict(settings)) as connection:
            try:
                yield Database(connection, _create_views(connection, path))
            except duckdb.Error as error:
                cause = " ".join(str(error).partition("\n\nLINE")[0].split())
                raise InputError.at(path, None, cause) from None


def _create_views(connection: "DuckDBPyConnection", folder: Path) -> int:
    first = _first_file(folder, "documents")
    query = "SELECT decode(value) FROM parquet_kv_metadata(?) WHERE key = 'techtext_schema'"
    stamp = first and connection.execute(query, [glob.escape(str(first.absolute()))]).fetchall()
    if not stamp:
        raise InputError.at(folder, None, f"this is not a folder of techtext's Parquet tables; {_HOW_TO_MAKE_ONE}")
    schema = int(stamp[0][0]) if stamp[0][0].isdecimal() else stamp[0][0]
    check_version(schema, SCHEMA_VERSION, str(folder))
    for name in (*(_TABLES_OF_SCHEMA_1 if schema == 1 else _TABLES), "tokens"):
        if _first_file(folder, name):
            pattern = f"{glob.escape(str(folder.absolute() / name))}/*.parquet"
            view = f"stored_{name}" if schema == 1 and name != "tokens" else name
            connection.read_parquet(pattern, hive_partitioning=False).create_view(view)
            if name == "measurements":
                connection.read_parquet(pattern, hive_partitioning=False, filename=True).create_view(WITH_FILE_NAMES)
        elif name != "tokens":
            raise InputError.at(folder, None, f"its table {name} is missing; run techtext annotate again")
    for script in ["schema1.sql"] * (schema == 1) + ["views.sql"]:
        connection.execute(Path(__file__).with_name(script).read_text("utf8")).fetchall()
    return int(schema)


def _first_file(folder: Path, table: str) -> Path | None:
    return next((folder / table).glob("*.parquet"), None)
