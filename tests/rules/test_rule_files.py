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
        '  burst: nothing matches "burst"',
        "frame leak: part = The pump",
    ]


@pytest.mark.parametrize(
    ("pattern", "reason"),
    [
        ('part=NP pivot=root(leak) "from" NP', 'after "The pump leaks", "from" fails at "oil"'),
        ('"seal" "fails" | "leaks" "oil" "." "again"', 'after "leaks oil.", "again" fails at the end of the sentence'),
        ('start "pump"', '"pump" fails at "The"'),
        ("tag(MD) VB", "nothing matches tag(MD)"),
    ],
)
def test_explain_names_the_element_that_failed(run, tmp_path, pattern, reason):
    (tmp_path / "own.rules").write_text(f"rule leak: {pattern} => frame(leak)")
    assert f"\n  leak: {reason}\n" in run("explain", "own.rules", "The pump leaks oil.").output


def test_check_reports_each_name_that_matches_nothing(run, tmp_path):
    (tmp_path / "own.rules").write_text(
        "rule a: concept(presure) quantity(pressure) tag(NOUN) term(chemical) => frame(failure)\n"
        'rule b: "at" place=NP => fill(frame=falure)\n'
        "rule c: frame(failure) => negate\n"
        "stage later\n"
        "rule d: frame(failure wash) quantity(*) and concept(pressure) tag(NN*) block(step) => hedge\n"
    )
    result = run("check", "own.rules")
    assert result.exit_code == 1
    assert [line.removeprefix("techtext: own.rules, ") for line in result.output.splitlines()] == [
        "line 1: rule a: concept(presure) matches nothing; did you mean pressure?",
        "line 1: rule a: quantity(pressure) matches nothing; pressure is a concept, so did you mean quantity(*) and "
        "concept(pressure)?",
        "line 1: rule a: tag(NOUN) matches nothing; tags are Penn's, so did you mean tag(NN*)?",
        "line 1: rule a: term(chemical) matches nothing; did you mean CHEMICAL?",
        "line 2: rule b: fill(frame=falure) names no frame; did you mean failure?",
        "line 3: rule c: frame(failure) is not made before this stage, and a stage never sees its own results; "
        "write `stage NAME` above this rule to start a later one",
    ]


def test_check_reports_an_unknown_tag_in_a_scan(run, tmp_path):
    (tmp_path / "own.rules").write_text("scan own\nrule a: NP tag(VBX) => build(NP)")
    assert "rule a: tag(VBX) matches nothing; did you mean VB?" in run("check", "own.rules").output


def test_failed_examples_show_what_is_missing_and_what_was_found(run, tmp_path):
    (tmp_path / "own.rules").write_text(
        'rule leak: part=NP "did not"? pivot=root(leak) => frame(leak)\n'
        'example "The pump leaked." => leak(part="The pump")\n'
        'example "The pump did not leak." => leak(part="The pump")\n'
        'example "The seal leaked." => none\n'
    )
    result = run("test", "own.rules")
    assert result.exit_code == 1
    assert result.output.splitlines() == [
        "techtext: own.rules, line 3: The pump did not leak.",
        '  missing leak(part="The pump")',
        '  found leak(pivot="leak", part="The pump", negated)',
        "techtext: own.rules, line 4: The seal leaked.",
        '  found leak(pivot="leaked", part="The seal")',
        "own.rules: 1 of 3 examples passed.",
    ]


def test_examples_of_scans_name_chunks(run, tmp_path):
    (tmp_path / "own.rules").write_text(f'{SCAN}example "Open the lid." => NP("the lid"), IMP\nexample "Go." => PP')
    assert run("test", "own.rules").output.splitlines()[1:] == ["  missing PP()", "own.rules: 1 of 2 examples passed."]
    assert "it has no examples" in str(run("test", "sizes.rules").exception)


@pytest.mark.parametrize("pack", ["science", "manual", "news"])
def test_shipped_packs_pass_their_examples_and_checks(run, pack):
    for arguments in (["test", pack], ["check", pack, "--preset", pack]):
        result = run(*arguments)
        assert result.exit_code == 0, result.output
