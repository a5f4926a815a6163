"""`techtext find` over ten million measurements: each question's seconds on the clock, start-up included, and memory.

The table repeats the measurements of real articles, as other documents and with other values.
"""

import shlex
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

import spacy_techtext
from scripts.benchmark._command import run_command
from scripts.corpora import Corpora
from scripts.runner import Rows, preset
from spacy_techtext.output import write_parquet
from spacy_techtext.output.parquet import open_parquet

_MEASUREMENTS = 10_000_000
_ARTICLES = 30
_COPIES_IN_SHARD = 2  # About the 8 MB of input that a shard holds.
_NUMBERS = ("value", "low", "high", "si_value", "si_low", "si_high")
_QUESTIONS = {
    "quantity": "--quantity '> 500 °C'",
    "property and quantity": "--property thickness --quantity '> 20 nm' --unit nm",
    "material": "--material water",
    "no match": "--property 'band gap' --quantity '> 9000 eV'",
    "groups": "--unit K --group-by property",
}


def measure(corpora: Corpora) -> Rows:
    paths = corpora.articles("stm")[:_ARTICLES]
    with TemporaryDirectory() as scratch:
        folder = Path(scratch, "facts")
        write_parquet(((preset("science")(spacy_techtext.read(path)), path.name) for path in paths), folder)
        _multiply(folder / "measurements")
        for name, question in _QUESTIONS.items():
            run = run_command("find", folder, *shlex.split(question))
            yield f"find.{name}", {"seconds": run.seconds, "CPU seconds": run.cpu_seconds, "peak MB": run.megabytes}


def _multiply(folder: Path) -> None:
    [first] = folder.iterdir()
    table, random = pq.read_table(first), np.random.default_rng(0)
    first.unlink()
    for start in range(0, _MEASUREMENTS // len(table) + 1, _COPIES_IN_SHARD):
        copies = [_varied(table, str(start + copy), random) for copy in range(_COPIES_IN_SHARD)]
        with open_parquet("measurements", folder / f"part-{start:09d}.parquet") as writer:
            writer.write_table(pa.concat_tables(copies))


def _varied(table: pa.Table, mark: str, random: np.random.Generator) -> pa.Table:
    """Sentences differ between copies too, or Parquet's dictionaries would hold each only once."""
    factors = random.uniform(0.9, 1.1, len(table))
    columns = {name: pc.multiply(table[name], factors) for name in _NUMBERS}
    columns |= {name: pc.binary_join_element_wise(table[name], mark, " ") for name in ("doc_id", "sentence_text")}
    return pa.table([columns.get(name, table[name]) for name in table.column_names], schema=table.schema)
