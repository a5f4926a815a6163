import csv
from pathlib import Path

import pytest

# Invented.
FIRST = """The zorbulase was kept in sodium bromide. Zorbulases cut the flagellar brake protein (FBP) at once.
The torque ring held, and a torque ring is stiff. We recieved the FBP. Two torque rings bent. Quorbin lost SEPT9.

References

1. Zorbsky Q. Quorbitols. J Invented. 1999;1:1-2.
"""
SECOND = "A zorbulase needs a torque ring. Other results were good, and other results were not. It has quorbin."


@pytest.fixture
def suggest(run):
    Path("a.txt").write_text(FIRST)
    Path("b.txt").write_text(SECOND)

    def rows(*options, status=0):
        run("suggest", "a.txt", "b.txt", "-o", "new.tsv", *options, status=status)
        with Path("new.tsv").open(encoding="utf-8-sig", newline="") as file:
            return {row["form"]: row for row in csv.DictReader(file, delimiter="\t")}

    return rows


def test_each_kind_of_suggestion(suggest):
    rows = suggest()
    assert {form: (row["category"], row["count"], row["reason"]) for form, row in rows.items()} == {
        "zorbulase": ("ENZYME", "3", "morphology: enzyme by the ending -ase"),
        "torque ring": ("TERM", "4", "a recurring noun group"),
        "sodium bromide": ("CHEMICAL", "1", "a sequence of chemical names"),
        "FBP": ("PROTEIN", "2", 'a definition in the text: "flagellar brake protein"'),
        "recieved": ("MISSPELLING", "1", 'a likely misspelling of "received"'),
        "quorbin": ("TERM", "2", "not in the lexicon, nor ordinary English"),
        "flagellar": ("TERM", "1", "not in the lexicon, nor ordinary English"),
        "'SEPT9": ("TERM", "1", "not in the lexicon, nor ordinary English"),
    }
    assert list(rows)[:2] == ["torque ring", "zorbulase"]
    assert (rows["FBP"]["synonyms"], rows["zorbulase"]["documents"]) == ("flagellar brake protein", "2")
    assert "kept in sodium bromide. Zorbulases" in rows["sodium bromide"]["context"]
    assert list(suggest("--top", "1")) == ["torque ring"]
    assert set(suggest("--min-count", "3")) == {"torque ring", "zorbulase"}


def test_no_cell_is_a_formula(run):
    Path("a.txt").write_text("=zorbulase(1) is odd.\n\n@quorbin too.\n\n-vexase too.\n\n+plonkin too.")
    cells = [cell for row in csv.reader(run("suggest", "a.txt").splitlines(), delimiter="\t") for cell in row]
    assert "'=zorbulase(1) is odd." in cells
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@"))]


def test_what_was_decided_is_not_proposed_again(run, suggest):
    before = list(suggest())
    run("review", "new.tsv", "--lexicon", "mine.jsonl", keys="arsr")
    assert list(suggest("--lexicon", "mine.jsonl")) == [before[2], *before[4:]]


def test_rules_of_ones_own(suggest):
    Path("mine.toml").write_text('[categories.SIGNAL]\nendings = "orbin"\nweight = 50\n')
    form, row = next(iter(suggest("--morphology", "mine.toml", "--preset", "fast").items()))
    assert (form, row["category"]) == ("quorbin", "SIGNAL")
    Path("mine.toml").write_text('[categories.SIGNAL]\nending = "orbin"\n')
    with pytest.raises(ValueError, match=r"mine\.toml, line 2: unknown key 'ending'"):
        suggest("--morphology", "mine.toml", "--preset", "fast")


def test_an_unreadable_document_is_named_and_the_rest_are_read(suggest, run):
    Path("c.pdf").write_bytes(b"%PDF-1.4")
    assert "c.pdf: the PDF is truncated" in run(
        "suggest", "a.txt", "c.pdf", "-o", "new.tsv", "--preset", "fast", status=1
    )
    assert "zorbulase" in Path("new.tsv").read_text("utf8")


def test_nobodys_work_is_written_over(run, suggest):
    with pytest.raises(ValueError, match=r"a\.txt: it exists and is not a sheet"):
        run("suggest", "b.txt", "-o", "a.txt", "--preset", "fast")
    suggest("--preset", "fast")
    sheet = Path("new.tsv")
    sheet.write_text(sheet.read_text("utf8").replace("\n\tzorbulase", "\nreject\tzorbulase"), "utf8")
    with pytest.raises(ValueError, match="decisions that would be lost"):
        suggest("--preset", "fast")
    run("review", "new.tsv", "--lexicon", "mine.jsonl", "--import")
    assert "zorbulase" not in suggest("--preset", "fast", "--lexicon", "mine.jsonl")
