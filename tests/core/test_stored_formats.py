"""A Doc and a pipeline that format version 1 stored, of invented text. Every later release opens them whole."""

import gzip
import json
from pathlib import Path

import pytest
import spacy
from snapshot import snapshot
from spacy.tokens import DocBin

FORMATS = Path(__file__).parents[1] / "formats"


def stored_doc():
    (doc,) = DocBin().from_disk(FORMATS / "doc-1.spacy").get_docs(spacy.blank("en").vocab)
    return doc


def as_far_as(shown, known):
    """What is shown, without the attributes that were added later."""
    if isinstance(shown, dict) and isinstance(known, dict):
        return {name: as_far_as(shown[name], known[name]) for name in known}
    if isinstance(shown, list) and isinstance(known, list) and len(shown) == len(known):
        return list(map(as_far_as, shown, known))
    return shown


def test_a_doc_shows_all_that_it_showed_when_it_was_stored():
    known = json.loads(gzip.decompress((FORMATS / "doc-1.json.gz").read_bytes()))
    assert all(known["spans"].values())
    assert as_far_as(snapshot(stored_doc()), known) == known


def test_a_doc_of_a_later_release_is_refused():
    doc = stored_doc()
    doc.user_data["techtext"]["version"] = 1000
    with pytest.raises(ValueError, match=r"this Doc.*1000"):
        _ = doc._.frames


def test_a_pipeline_keeps_its_lexicon_rules_patterns_and_core_lexicon():
    doc = spacy.load(FORMATS / "pipeline-1")("The zorbulasc rotor spins in a rotor housing.")
    assert doc._.corrected == "The zorbulase rotor spins in a rotor housing."
    assert [(term.label_, term.id_) for term in doc.spans["terms"]] == [("PART", "P1")]
    assert [entity.label_ for entity in doc.ents] == ["PART", "HOUSING"]
    assert [(frame.type, frame.roles["part"][0].text) for frame in doc._.frames] == [("spin", "zorbulasc rotor")]
    assert "rotor housing" in [kernel.text for kernel in doc.spans["kernels"]]
    assert doc[1]._.prototype == "zorbulase"
