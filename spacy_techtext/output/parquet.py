"""The tables as Parquet files."""

import contextlib
import tempfile
from collections.abc import Iterable
from importlib.util import find_spec
from os import PathLike
from pathlib import Path
from typing import Any

from spacy.tokens import Doc

from spacy_techtext.core.errors import InputError
from spacy_techtext.output.places import Columns
from spacy_techtext.output.sinks import Sink, StagedFile
from spacy_techtext.output.tables import tables_of

# What waits as Python objects before it becomes Arrow's columns, and as those before it becomes a row group.
_WAITING_CHARACTERS = 100_000
_ROW_GROUP_BYTES = 8_000_000
_UNIQUE_TEXTS = {"text", "title"}  # Other strings repeat, and a filter on them is tested once for each distinct value.
_RISING = {"sentence", "token", "start_char", "end_char", "source_start", "source_end"}


def write_parquet(docs: Iterable[tuple[Doc, str]], folder: str | PathLike[str], *, tokens: bool = False) -> None:
    """Write Docs as Parquet tables, which `find` can search.

    Args:
        docs: Pairs of a Doc and its id, as `nlp.pipe(..., as_tuples=True)` gives them.
        folder: A new or empty folder.
        tokens: Whether to add the table of tokens.

    Example:
        >>> write_parquet(nlp.pipe([("It weighs 3 kg.", "a")], as_tuples=True), "tables")
    """
    require_pyarrow()
    target = Path(folder)
    target.mkdir(parents=True, exist_ok=True)
    if any(target.iterdir()):
        raise InputError.at(target, None, "it is not empty; name a new or empty folder")
    with tempfile.TemporaryDirectory(prefix=".", dir=target) as scratch:
        with contextlib.closing(ParquetSink(Path(scratch), f"part-{0:09d}", ".parquet")) as sink:
            for doc, doc_id in docs:
                sink.add(tables_of([doc], [str(doc_id)], tokens))
        for file in sink.files:
            (target / file.name).parent.mkdir()
            file.path.replace(target / file.name)


def require_pyarrow() -> None:
    if not find_spec("pyarrow"):
        raise InputError("Parquet needs PyArrow; install spacy-techtext with its extra [parquet]")


class ParquetSink(Sink):
    """Every table gets a file, even with no rows, so that a query over its folder always finds the schema."""

    def __init__(self, folder: Path, shard: str, suffix: str) -> None:
        super().__init__(folder, shard, suffix)
        self._tables: dict[str, _TableWriter] = {}
        self._waiting = 0

    def add(self, rendered: dict[str, Columns]) -> None:
        for table, columns in rendered.items():
            if table not in self._tables:
                self.files.append(StagedFile(self._folder / table, f"{table}/{self._name}"))
                self._tables[table] = _TableWriter(table, self._folder / table)
            self._tables[table].extend(columns)
        self._waiting += sum(len(text) + 100 for text in rendered["documents"]["text"])
        if self._waiting >= _WAITING_CHARACTERS:
            self._waiting = 0
            for waiting in self._tables.values():
                waiting.convert()

    def close(self) -> None:
        with contextlib.ExitStack() as stack:
            for table in self._tables.values():
                stack.callback(table.close)


def open_parquet(table: str, path: Path) -> Any:
    """PyArrow's writer for one of the tables."""
    import pyarrow.parquet

    from spacy_techtext.output.schema import SCHEMAS

    schema = SCHEMAS[table]
    return pyarrow.parquet.ParquetWriter(
        path,
        schema,
        memory_pool=pyarrow.system_memory_pool(),
        compression="zstd",
        use_dictionary=[f.name for f in schema if f.type == "string" and f.name not in _UNIQUE_TEXTS],
        column_encoding={name: "DELTA_BINARY_PACKED" for name in schema.names if name in _RISING},
        write_statistics=["doc_id", "year", "layer", "dimension"],
    )


class _TableWriter:
    def __init__(self, name: str, path: Path) -> None:
        import pyarrow

        self._writer = open_parquet(name, path)
        self._schema = self._writer.schema
        self._columns: Columns = {column: [] for column in self._schema.names}
        self._batches: list[Any] = []
        self._pool = pyarrow.system_memory_pool()  # The default pool holds on to what has been freed.

    def extend(self, columns: Columns) -> None:
        for name, values in columns.items():
            self._columns[name] += values

    def convert(self) -> None:
        import pyarrow

        arrays = [
            pyarrow.array(self._columns[field.name], field.type, memory_pool=self._pool) for field in self._schema
        ]
        self._batches.append(pyarrow.RecordBatch.from_arrays(arrays, schema=self._schema))
        self._columns = {name: [] for name in self._columns}
        if sum(batch.get_total_buffer_size() for batch in self._batches) >= _ROW_GROUP_BYTES:
            self._write()

    def close(self) -> None:
        with self._writer:
            self.convert()
            self._write()

    def _write(self) -> None:
        import pyarrow

        table, self._batches = pyarrow.Table.from_batches(self._batches, self._schema), []
        if len(table):
            self._writer.write_table(table)
