"""Reading rule files, and the command that checks and explains them."""

import pytest
import spacy
from typer.testing import CliRunner

import spacy_techtext.factories  # noqa: F401
from spacy_techtext.cli.app import app
from spacy_techtext.core.errors import InputError

SCAN = 'scan sizes\n\n# Größe\nrule size: head="größe" shape(number) => build(NP)\n'


def load(path):
    nlp = spacy.blank("en")
    nlp.add_pipe("techtext_chunker", config={"scans": [str(path)]}).prepare()
    return nlp


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sizes.rules").write_text(SCAN, "utf8")
    return lambda *arguments, **settings: CliRunner().invoke(app, ["rules", *arguments], **settings)


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8-sig", "\n"), ("utf-16", "\r\n"), ("cp1252", "\r\n"), ("utf8", "\r")]
)
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    (tmp_path / "own.rules").write_bytes(SCAN.replace("\n", newline).encode(encoding))
    assert [span.text for span in load(tmp_path / "own.rules")("in Größe 4").noun_chunks] == ["Größe 4"]


def test_includes_are_found_beside_the_file_and_share_sub_rules(tmp_path):
    (tmp_path / "words.rules").write_text('define part = "heat pump" | word(*valve "o-ring")')
    (tmp_path / "own.rules").write_text('include "words.rules"\nrule part: part => build(NP)')
    doc = load(tmp_path / "own.rules")("a Heat\npump, a bivalve, an O-ring, a pump")
    assert [span.text for span in doc.noun_chunks] == ["Heat\npump", "bivalve", "O-ring"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("My rules", "expected a statement"),
        ("rule a: NN", "expected '=>'"),
        ("rule a: (NN => skip", "to close the bracket of line 2"),
        ('rule a: "pump => skip', "never closed"),
        ("rule a: “pump” => skip", "straight quotation marks"),
        ("rule a: pump => skip", 'write "pump"'),
        ("rule a: word(a, b) => skip", "separated by spaces"),
        ("rule a: word(. ?) => skip", "wild card"),
        ("rule a: NN* => skip", "can match no words"),
        ("rule a: NN{3,2} => skip", "smaller number comes first"),
        ("rule a: (NN{999}){999} => skip", "past the limit"),
        ("rule a: " + "(" * 500 + "NN => skip", "past the limit"),
        ("rule a: not (NN NN) => skip", "test on one word"),
        ("rule a: NN before(x=NN) => skip", "cannot capture"),
        ("rule a: NN => bild(NP)", "did you mean build"),
        ("rule a: NN => skip rule a: JJ => skip", "already a rule a"),
        ('include "own.rules"', "includes itself"),
        ('include "missing.rules"', "cannot include"),
    ],
)
def test_faults_name_file_line_and_cause(tmp_path, text, message):
    (tmp_path / "own.rules").write_text(f"# Invented.\n{text}", "utf8")
    with pytest.raises(InputError, match=rf"own\.rules, line 2: .*{message}"):
        load(tmp_path / "own.rules")


def test_a_later_version_is_refused(tmp_path):
    (tmp_path / "own.rules").write_text("version 2")
    with pytest.raises(InputError, match="version 2"):
        load(tmp_path / "own.rules")


def test_check_tells_scans_from_patterns_and_goes_on_after_a_fault(run, tmp_path):
    (tmp_path / "bad.rules").write_text("rule a: NP => fram(x)")
    (tmp_path / "good.rules").write_text('rule a: NP "=> skip" => frame(x)  # => build(NP)')
    result = run("check", "bad.rules", "good.rules", "sizes.rules")
    assert result.exit_code == 1
    assert result.output.splitlines() == [
        "techtext: bad.rules, line 1: unknown action 'fram'; did you mean frame?",
        "good.rules: 1 rule in 1 stage, no faults.",
        "sizes.rules: 1 rule in 1 scan, no faults.",
    ]
    assert "has no techtext_chunker" in run("check", "sizes.rules", "--preset", "fast").output


def test_explain_shows_each_scan(run):
    output = run("explain", "manual", "-", "--scans", "--preset", "manual", input="Open the lid.").output
    assert "scan noun_groups\n  nouns: lid\nscan noun_phrases\n  phrase: the lid\n    head = lid\n" in output
    assert output.endswith("[IMP [VG Open/VB] [NP the/DT [NG lid/NN]] ./.]\n")


def test_explain_shows_early_and_late_patterns_and_those_that_missed(run, tmp_path):
    (tmp_path / "own.rules").write_text(
        'stage fix\nrule verb: "leaks" => tag(VBZ)\n'
        'stage facts\nrule leak: part=NP pivot="leaks" => frame(leak)\nrule burst: "burst" => frame(burst)'
    )
    assert run("explain", "own.rules", "The pump leaks.").output.splitlines()[1:] == [
        "stage fix",
        "  verb: leaks",
        "stage facts",
        "  leak: The pump leaks",
        "    part = The pump",
        "    pivot = leaks",
        "No match: burst",
        "frame leak: part = The pump",
    ]
