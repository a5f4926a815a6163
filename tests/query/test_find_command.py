import csv
import io
import json
import subprocess
import sys
from pathlib import Path

import pytest


def test_a_table_has_the_value_in_the_unit_and_the_sentence(run, facts):
    code, out, err = run(facts, "--quantity '> 550 °C' --unit °C")
    heading, first, _ = out.splitlines()
    assert (code, err) == (0, "2 measurements.\n")
    assert heading.split()[:3] == ["value", "material", "property"]
    assert first.startswith("593.333 °C")
    assert first.endswith("The crystals were heated at 1100 °F for 20 min.")


def test_a_table_for_a_terminal_is_folded_to_its_width(run, facts, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("TERM", "dumb")
    _, out, _ = run(facts, "--property 'band gap' --material GaN")
    assert max(map(len, out.splitlines())) <= 80
    assert "3.41 ± 0.02 eV" in out


def test_a_limit_is_never_silent(run, facts):
    _, out, err = run(facts, "--unit eV --limit 2")
    assert len(out.splitlines()) == 3
    assert err.startswith("The first 2 of 1")


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("--property viscosity --unit eV", "--property viscosity leaves none of the"),
        ("--material GaN --quantity '> 9 eV'", '--quantity "> 9 eV" leaves none of the'),
        ("--quantity '80 C'", "C was read as coulomb"),
        ("--frame bake", "The commonest types are measurement, "),
    ],
)
def test_no_match_names_the_filter_and_is_no_error(run, facts, arguments, reason):
    code, out, err = run(facts, arguments)
    assert (code, out) == (0, "")
    assert reason in err


def test_csv_keeps_text_from_becoming_a_formula(run, notes):
    _, out, _ = run(notes, "--unit N --to csv")
    [row] = csv.DictReader(io.StringIO(out))
    assert (row["doc_id"], row["value"]) == ("'=formula", "5000.0")
    assert row["sentence_text"] == "'=SUM(A1) \"5 kN\" it's 100% <img src=x>"


def test_json_lines_keep_text_as_it_is(run, notes):
    assert run(notes, "--unit N -o found.jsonl")[0] == 0
    [row] = map(json.loads, Path("found.jsonl").read_text("utf8").splitlines())
    assert (row["doc_id"], row["value"]) == ("=formula", 5000)


@pytest.mark.parametrize("name", ["found.csv", "found.jsonl", "found.html"])
def test_only_our_own_results_are_replaced(run, facts, name):
    assert run(facts, f"--unit eV -o {name}")[0] == 0
    assert run(facts, f"--group-by property -o {name}")[0] == 0
    Path(name).write_text("mine")
    code, _, err = run(facts, f"--unit eV -o {name}")
    assert (code, Path(name).read_text()) == (1, "mine")
    assert "remove it or name another" in err


@pytest.mark.parametrize("arguments", ["--unit blorps", "--to xls", "--to csv -o a.html", "--limit 0", "--sql DROP"])
def test_an_error_is_one_line(run, facts, arguments):
    code, out, err = run(facts, arguments)
    assert (code, out, err.count("\n")) == (1, "", 1)


@pytest.mark.parametrize("arguments", [["--help"], ["annotate", "--help"], ["find", "FOLDER", "--unit", "eV"]])
def test_help_and_find_do_without_spacy(facts, arguments):
    arguments = [str(facts) if word == "FOLDER" else word for word in arguments]
    command = [sys.executable, "-X", "importtime", "-m", "spacy_techtext", *arguments]
    imports = subprocess.run(command, capture_output=True, encoding="utf8", check=True).stderr
    modules = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "typer" in modules
    assert "spacy" not in modules


def test_citations_name_their_work_where_no_filter_does(run, facts):
    assert "An invented study of lamps" in run(facts, "--rows citations")[1]
    assert "An invented study of lamps" not in run(facts, "--cites 10.5555/invented.0202")[1]
