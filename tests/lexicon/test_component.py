"""techtext_lexicon as a spaCy component: labels, span groups and initialization."""

import pytest
import spacy
from spacy.matcher import PhraseMatcher

TEXT = "The heat pump holds brine."


def two_lexicons(**settings):
    nlp = spacy.blank("en")
    empty = {"lexicons": [], "chemistry": []}
    nlp.add_pipe("techtext_lexicon", config=empty).add_entries([{"form": "brine", "category": "FLUID", "id": "F1"}])
    second = nlp.add_pipe("techtext_lexicon", "parts", config=empty | settings)
    second.add_entries([{"form": "heat pump", "category": "PART", "id": "P1"}])
    return nlp


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, {"terms": ["P1", "F1"]}),
        ({"overwrite": True}, {"terms": ["P1"]}),
        ({"spans_key": "parts"}, {"terms": ["F1"], "parts": ["P1"]}),
    ],
)
def test_a_second_lexicon(settings, expected):
    nlp = two_lexicons(**settings)
    for doc in (nlp(TEXT), nlp(nlp(TEXT))):
        assert {key: [span._.entry.id for span in group] for key, group in doc.spans.items()} == expected


def test_labels_are_the_categories():
    assert two_lexicons().pipe_labels == {"techtext_lexicon": ["FLUID"], "parts": ["PART"]}


def test_entries_from_the_initialize_block_of_a_config():
    nlp = two_lexicons()
    nlp.config["initialize"]["components"]["parts"] = {"entries": [{"form": "pump", "category": "DEVICE"}]}
    nlp.initialize()
    doc = nlp(TEXT)
    assert [(span.text, span.label_) for span in doc.spans["terms"]] == [("pump", "DEVICE"), ("brine", "FLUID")]


def test_the_phrase_matcher_is_what_finds_the_entries():
    nlp = two_lexicons()
    matcher = nlp.get_pipe("parts").phrase_matcher
    assert isinstance(matcher, PhraseMatcher)
    assert [match[1:] for match in matcher(nlp.make_doc("Two Heat Pumps"))] == [(1, 3)]
    matcher.remove("TERM")
    doc = nlp(TEXT)
    assert [span.text for span in doc.spans["terms"]] == ["brine"]
