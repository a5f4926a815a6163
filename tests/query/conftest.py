import shlex
import sys
from pathlib import Path

import pytest

import spacy_techtext
from spacy_techtext.cli.app import main
from spacy_techtext.output import write_parquet

PAPERS = Path(__file__).parents[2] / "assets/papers"
NOTES = {
    "ranges": "<p>The dose was 4–8 mg/kg. A second dose was 6 mg/kg. The last dose was 3000 µg/kg.</p>",
    "bounds": "<p>It differed (p &lt; 0.05). So did the other (p &lt; 0.001). The melt stayed above 500 °C.</p>",
    "words": "<p>We mill the dried powders and stir them.</p>",
    "rise": "<p>The temperature increased by 10 °C.</p>",
    "list": "<p>The rods had lengths of 2, 4 and 6 mm.</p>",
    "denied": "<p>The mass of the seed was 2 g. The mass of the pod was not 9 g. The mass increased by 40 g.</p>",
    "=formula": '<p>=SUM(A1) "5 kN" it\'s 100% &lt;img src=x&gt;</p>',
}


@pytest.fixture(scope="session")
def facts(science, tmp_path_factory):
    """The sample papers under their names."""
    folder = tmp_path_factory.mktemp("facts")
    write_parquet([(science(spacy_techtext.read(path)), path.name) for path in sorted(PAPERS.iterdir())], folder)
    return folder


@pytest.fixture(scope="session")
def notes(science, tmp_path_factory):
    folder = tmp_path_factory.mktemp("notes [1]")  # To DuckDB, a path is a pattern.
    write_parquet([(science(text), name) for name, text in NOTES.items()], folder)
    return folder


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    """Run `techtext find` in this process. Gives the exit code, standard output and standard error."""

    def invoke(folder, arguments=""):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", ["techtext", "find", str(folder), *shlex.split(arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        code = stop.value.code
        return (1, out, f"{err}{code}\n") if isinstance(code, str) else (code, out, err)

    return invoke
