import io
import sys
from pathlib import Path
from typing import NamedTuple

import pyarrow.parquet as pq
import pytest

from spacy_techtext.cli.app import main


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def annotate(monkeypatch, capsys):
    """Run the command in this process, which spares importing spaCy each time."""

    def run(arguments, *, stdin=b"", preset="fast"):
        words = ["techtext", "annotate", *arguments.split(), *(["--preset", preset] if preset else [])]
        monkeypatch.setattr(sys, "argv", words)
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        code = stop.value.code
        return Outcome(1, out, f"{err}{code}\n") if isinstance(code, str) else Outcome(code, out, err)

    return run


@pytest.fixture
def corpus():
    """Write numbered documents to the folder `in`."""

    def write(count, sentences=1):
        Path("in").mkdir(exist_ok=True)
        for number in range(count):
            text = f"Sample S{number} was heated to {number + 30} °C. " * sentences
            Path(f"in/{number:03}.xml").write_text(f"<article><p>{text}</p></article>", "utf8")

    return write


@pytest.fixture
def rows():
    """The rows of each Parquet table in a folder."""

    def read(folder):
        return {path.name: pq.read_table(path).to_pylist() for path in Path(folder).glob("[!.]*") if path.is_dir()}

    return read
