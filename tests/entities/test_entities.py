"""techtext_entities: spaCy's EntityRuler, across line breaks and with concepts."""

import pickle

import pytest
import spacy
import srsly
from hypothesis import given
from hypothesis import strategies as st
from spacy.pipeline import EntityRuler
from spacy.tokens import Span

import spacy_techtext
from spacy_techtext.core.errors import InputError

PATTERNS = [
    {"label": "ORG", "pattern": "Orlen Works", "id": "orlen"},
    {
        "label": "PART",
        "pattern": [{"LOWER": "fuel"}, {"LOWER": {"IN": ["pump", "line"]}}, {"LIKE_NUM": True, "OP": "?"}],
    },
    {"label": "WORD", "pattern": [{"TEXT": {"REGEX": "^pump$"}}]},
]
DATED = {"label": "DATE", "pattern": [{"LIKE_NUM": True}, {"CONCEPT": "calendar"}], "id": "date"}


def ents(doc):
    return [(ent.text, ent.label_, ent.id_) for ent in doc.ents]


def pipeline(patterns, factory="techtext_entities", **settings):
    nlp = spacy.blank("en")
    nlp.add_pipe(factory, config=settings).add_patterns(patterns)
    return nlp


def test_it_finds_what_spacys_ruler_finds(tmp_path):
    text = "Orlen Works made fuel pump 3, a pump and the Fuel line."
    srsly.write_jsonl(tmp_path / "patterns.jsonl", PATTERNS)
    nlp = spacy.blank("en")
    ruler = nlp.add_pipe("techtext_entities").from_disk(tmp_path / "patterns.jsonl")
    assert isinstance(ruler, EntityRuler)
    assert ents(nlp(text)) == ents(pipeline(PATTERNS, "entity_ruler")(text))
    assert len(nlp(text).ents) == 4


def test_patterns_match_across_line_breaks_but_not_paragraphs():
    doc = pipeline(PATTERNS)("Orlen\nWorks sold a fuel  line to Orlen\n\nWorks.")
    assert ents(doc) == [("Orlen\nWorks", "ORG", "orlen"), ("fuel  line", "PART", "")]


@pytest.mark.parametrize(
    ("test", "found"),
    [
        ("calendar", ["March", "Monday"]),
        ({"IN": ["month", "human"]}, ["March", "women"]),
        ({"IN": ["calendar"], "NOT_IN": ["month"]}, ["Monday"]),
    ],
)
def test_a_pattern_may_test_a_concept(test, found):
    doc = pipeline([{"label": "X", "pattern": [{"CONCEPT": test}]}])("In March the women met on Monday")
    assert [ent.text for ent in doc.ents] == found


def test_our_layers_become_entities_and_nothing_is_overwritten():
    nlp = spacy_techtext.load("science")
    nlp.get_pipe("techtext_lexicon").add_entries([{"form": "blue spirit", "category": "LIQUID", "id": "L1"}])
    ruler = nlp.get_pipe("techtext_entities")
    ruler.add_patterns([{"label": "HEAT", "pattern": [{"CONCEPT": "temperature", "OP": "+"}]}, *PATTERNS])
    doc = nlp.make_doc("Orlen Works keeps 5 ml of blue spirit at 40 °C (Lind, 2004).")
    doc.set_ents([Span(doc, 0, 1, "PERSON")], default="unmodified")
    assert ents(nlp(doc)) == [
        ("Orlen", "PERSON", ""),
        ("5 ml", "QUANTITY", ""),
        ("blue spirit", "LIQUID", "L1"),
        ("40 °C", "HEAT", ""),
        ("(Lind, 2004)", "CITATION", ""),
    ]


def test_a_pattern_written_for_another_tokenizer_still_matches():
    nlp = spacy_techtext.load("fast")
    nlp.add_pipe("techtext_entities", config={"layers": []}).add_patterns(
        [{"label": "GENE", "pattern": [{"LOWER": "il-6"}]}]
    )
    assert [ent.text for ent in nlp("IL-6 rose, but IL - 6 is a sum.").ents] == ["IL-6"]


def test_it_sees_the_concepts_of_rules_added_later(tmp_path):
    nlp = pipeline([{"label": "TOOL", "pattern": [{"CONCEPT": "tool"}]}])
    patterns = nlp.add_pipe("techtext_patterns", config={"rules": []})
    assert not nlp("a spanner").ents
    (tmp_path / "tools.rules").write_text("concept tool = spanner", "utf8")
    patterns.add_rules(tmp_path / "tools.rules")
    assert ents(nlp("a spanner")) == [("spanner", "TOOL", "")]


def test_patterns_are_saved_and_can_be_removed(tmp_path):
    nlp, text = pipeline([*PATTERNS, DATED], phrase_matcher_attr="LOWER"), "ORLEN WORKS opened on 3\nMarch"
    expected = [("ORLEN WORKS", "ORG", "orlen"), ("3\nMarch", "DATE", "date")]
    nlp.to_disk(tmp_path)
    assert ents(spacy.load(tmp_path)(text)) == ents(pipeline([]).from_bytes(nlp.to_bytes())(text)) == expected
    nlp.get_pipe("techtext_entities").remove("date")
    assert ents(nlp(text)) == expected[:1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("{oops", "Expecting"),
        ('{"label": "X"}', "needs a label"),
        ('{"label": "X", "pattern": [{"CONCEPT": 3}]}', "CONCEPT takes"),
    ],
)
def test_a_faulty_pattern_file_is_reported_with_its_line(tmp_path, line, message):
    (tmp_path / "bad.jsonl").write_text(f"\n{line}", "utf-16")
    with pytest.raises(InputError, match=rf"bad\.jsonl, line 2: .*{message}"):
        spacy.blank("en").add_pipe("techtext_entities").from_disk(tmp_path / "bad.jsonl")


TRIGGERED = {
    "label": "MODEL",
    "pattern": [{"LOWER": "type"}, {"TEXT": {"REGEX": "^[A-Z]"}, "OP": "+"}, {"LOWER": {"IN": ["pump", "valve"]}}],
    "trigger": 2,
}


@given(st.lists(st.sampled_from(["type", "Type", "X", "Big", "pump", "Valve", "and", "\n", "\n\n"]), max_size=12))
def test_a_trigger_changes_no_match(rulers, words):
    everywhere, triggered = (ents(nlp(" ".join(words))) for nlp in rulers)
    assert triggered == everywhere


@pytest.fixture(scope="module")
def rulers():
    return pipeline([{"label": "MODEL", "pattern": TRIGGERED["pattern"]}]), pipeline([TRIGGERED])


def test_context_is_no_part_of_the_entity():
    assert ents(pipeline([{**TRIGGERED, "context": [1, 1]}])("A type X Big pump")) == [("X Big", "MODEL", "")]


@pytest.mark.parametrize(
    ("change", "message"),
    [({"trigger": 3}, "trigger must be"), ({"trigger": 1}, "have no OP"), ({"context": [2, 1]}, "context must")],
)
def test_a_faulty_trigger_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        pipeline([{**TRIGGERED, **change}])


def test_a_pattern_file_in_the_config_is_saved_with_the_pipeline(tmp_path):
    path, text = tmp_path / "mine.jsonl", "Orlen Works sold a type X pump on 3 May 2020"
    srsly.write_jsonl(path, [PATTERNS[0], TRIGGERED])
    nlp = spacy.blank("en")
    nlp.add_pipe("techtext_entities", config={"patterns": [str(path), "dates"]})
    expected = [("Orlen Works", "ORG", "orlen"), ("type X pump", "MODEL", ""), ("3 May 2020", "DATE", "")]
    assert ents(nlp(text)) == expected
    nlp.to_disk(tmp_path / "saved")
    path.unlink()
    assert ents(spacy.load(tmp_path / "saved")(text)) == ents(pickle.loads(pickle.dumps(nlp))(text)) == expected


def test_added_patterns_outrank_the_shipped_ones_and_clear_removes_both():
    nlp = spacy.blank("en")
    ruler = nlp.add_pipe("techtext_entities", config={"patterns": ["dates"]})
    ruler.add_patterns([{"label": "MONTH", "pattern": "May"}])
    assert ents(nlp("3 May or 4 June")) == [("May", "MONTH", ""), ("4 June", "DATE", "")]
    ruler.clear()
    assert (len(ruler), ents(nlp("3 May or 4 June"))) == (0, [])


@pytest.mark.parametrize("overwrite", [False, True])
def test_overwrite_ents_works_as_in_spacy(overwrite):
    found = []
    for factory in ("techtext_entities", "entity_ruler"):
        nlp = pipeline(PATTERNS, factory, overwrite_ents=overwrite)
        doc = nlp.make_doc("Old Orlen Works near Lind")
        doc.ents = [Span(doc, 0, 2, "PERSON"), Span(doc, 4, 5, "GPE")]
        found.append(ents(nlp(doc)))
    assert found[0] == found[1]
    assert found[0][0][1] == ("ORG" if overwrite else "PERSON")


def test_initialize_takes_patterns():
    nlp = pipeline([DATED])
    nlp.get_pipe("techtext_entities").initialize(list, patterns=[TRIGGERED])
    assert ents(nlp("3 March, a type X pump")) == [("type X pump", "MODEL", "")]


def test_a_rule_can_test_an_entity(tmp_path):
    (tmp_path / "tests.rules").write_text(
        'rule test: pivot=root(test) "by" standard=entity(STANDARD) => frame(test)', "utf8"
    )
    nlp = spacy_techtext.load("science", config={"components.techtext_patterns.rules": [str(tmp_path / "tests.rules")]})
    [frame] = nlp("Bars were tested by ASTM D638.")._.frames
    assert frame.roles["standard"][0].text == "ASTM D638"
