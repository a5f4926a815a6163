import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

MARKED = (Path(__file__).parent.parent / "formats" / "sheet-1.tsv").read_text("utf-8-sig")
SHEET = (
    "form\tcategory\tcontext\nalphase\tENZYME\t[bold]an \x1b[2J alphase\nbetin\tTERM\ngammol\tCHEMICAL\ndeltin\tTERM\n"
)


def entries(name="mine.jsonl"):
    lines = Path(name).read_text("utf8").splitlines() if Path(name).exists() else []
    return [json.loads(line) for line in lines if not line.startswith("#")]


def decided():
    accepted = {entry["form"]: entry["category"] for entry in entries()}
    return accepted, [entry["form"] for entry in entries("mine.rejected.jsonl")]


@pytest.fixture
def review(run):
    Path("new.tsv").write_text(SHEET)
    return lambda keys, *options: run("review", "new.tsv", "--lexicon", "mine.jsonl", *options, keys=keys)


def test_one_key_for_each_decision(review):
    output = review("aRsxcproteim\x7fn\n")
    assert decided() == ({"alphase": "ENZYME", "deltin": "PROTEIN"}, ["betin"])
    assert "2 accepted, 1 rejected, 1 left" in output
    assert "[bold]an  [2J alphase" in output


def test_a_category_by_number_or_not_at_all(review):
    review("c1\nc\nc9\nczz\x1bcenzyme\n")
    assert decided() == ({"alphase": "CHEMICAL", "betin": "ENZYME"}, [])


def test_undo_goes_back_step_by_step_even_from_the_end(review):
    assert "nothing to undo" in review("uarsauuuaq")
    assert decided() == ({"alphase": "ENZYME", "betin": "TERM"}, [])


def test_a_later_run_resumes_with_what_is_still_open(review):
    review("sr")
    review("ara")
    assert decided() == ({"alphase": "ENZYME", "deltin": "TERM"}, ["betin", "gammol"])
    assert "0 left" in review("")


def test_the_users_own_lines_stay(review):
    own = '# Mine\n{"id": "É1",   "form": "betin", "category": "OLD"}'
    Path("real.jsonl").write_bytes(own.encode("utf-16"))
    Path("mine.jsonl").symlink_to("real.jsonl")
    review("aau")
    assert Path("real.jsonl").read_text("utf8") == f'{own}\n{{"form": "alphase", "category": "ENZYME"}}\n'


@pytest.mark.parametrize(
    "saved",
    [
        MARKED.encode("utf-8-sig"),
        MARKED.encode("utf-16"),
        MARKED.replace("\t", ";").replace("\n", "\r\n").encode("cp1252"),
        f"My sheet\n\n{MARKED}\t\t\n".replace("accept", " Yes").replace("decision", "DECISION").encode(),
        MARKED.replace("'", "").encode(),
    ],
    ids=range(5),
)
def test_marks_from_a_spreadsheet(review, saved):
    Path("new.tsv").write_bytes(saved)
    review("", "--import")
    assert decided() == ({"zorbulase": "ENZYME", "SEPT9": "TERM"}, ["quorbé"])
    review("a")
    assert entries()[2:] == [{"form": "FBP", "category": "PROTEIN", "synonyms": ["flagellar brake protein"]}]


def test_only_an_import_overrules_earlier_decisions(review):
    review("ar")
    Path("new.tsv").write_text("form,decision,category\nalphase,no\nbetin,yes,DRUG\ngammol,no\n")
    review("")
    assert decided() == ({"alphase": "ENZYME"}, ["betin", "gammol"])
    review("", "--import")
    assert decided() == ({"betin": "DRUG"}, ["gammol", "alphase"])


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("form,decision\na,yes\nb,perhaps\n", "new.tsv, line 3: the decision is 'perhaps'"),
        ("form,decision\n?-actin,yes\n", "line 2: .* has lost a character"),
        ("form,decision\n#NAME?,yes\n", "line 2: .* has lost a character"),
        ("form,decision\n,yes\n", "line 2: the form is missing"),
        ("form,version\na,2\n", "format version 2"),
        ("word\na\n", "no column named form"),
    ],
)
def test_a_faulty_sheet_changes_nothing(review, sheet, message):
    Path("new.tsv").write_text(sheet)
    with pytest.raises(ValueError, match=message):
        review("aaa")
    assert not Path("mine.jsonl").exists()


def test_a_lexicon_that_cannot_take_entries_is_left_alone(run, review):
    with pytest.raises(ValueError, match="review writes JSONL"):
        run("review", "new.tsv", "--lexicon", "mine.csv", keys="a")
    Path("mine.jsonl").write_text("betin\n")
    with pytest.raises(ValueError, match=r"mine\.jsonl, line 1: not JSON"):
        review("a")
    assert Path("mine.jsonl").read_text() == "betin\n"


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_in_a_terminal_each_decision_outlives_a_kill_and_another_writer(review):
    keyboard, terminal = os.openpty()
    command = [sys.executable, "-m", "spacy_techtext", "review", "new.tsv", "--lexicon", "mine.jsonl"]
    with subprocess.Popen(command, stdin=terminal, stdout=subprocess.PIPE, text=True) as process:

        def wait_for(text):
            assert any(text in line for line in process.stdout)

        try:
            wait_for("1/4")
            os.write(keyboard, b"\x1b[A\x1b[Cr")  # Two arrow keys, which end in the letters A and C.
            wait_for("2/4")
            Path("mine.jsonl").write_text('{"form": "typed", "category": "OWN"}\n')
            os.write(keyboard, b"a")
            wait_for("3/4")
        finally:
            process.kill()
            os.close(keyboard)
            os.close(terminal)
    assert decided() == ({"typed": "OWN", "betin": "TERM"}, ["alphase"])
