"""Values follow their text through parts, joins and retokenizing, and are never another span's."""

import pickle
import subprocess
import sys
from pathlib import Path

import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.tokens import Doc, DocBin

import spacy_techtext

PAGE = "<p>Take 10<sup>3</sup> g. Heat shock protein (HSP) rose. Add 5 mg. HSP fell. Add 9 kg.</p>"
pytestmark = pytest.mark.filterwarnings(r"ignore:\[W10[12]")


def values(doc):
    """By asking every run of up to three tokens, since parts have no span groups."""
    spans = (doc[start:end] for start in range(len(doc)) for end in range(start + 1, min(start + 3, len(doc)) + 1))
    return [(span.text, span._.quantity.values) for span in spans if span._.quantity]


def parts(doc):
    return [sentence.as_doc(copy_user_data=True) for sentence in doc.sents]


def test_a_part_keeps_its_own_values_and_scripts(fast):
    first, *_, last = parts(fast(PAGE))
    assert (values(first), values(last)) == ([("103 g", (1000.0,))], [("9 kg", (9.0,))])
    assert values(fast(first)) == [("103 g", (1000.0,))]


@settings(max_examples=30)
@given(st.permutations(range(5)))
def test_parts_joined_in_any_order_have_no_wrong_value(fast, order):
    whole = fast(PAGE)
    joined = Doc.from_docs([parts(whole)[at] for at in order])
    assert set(values(joined)) <= set(values(whole))
    expansions = [joined[token.i : token.i + 1]._.expansion for token in joined]
    assert {expansion.text for expansion in expansions if expansion} <= {"Heat shock protein"}


def test_a_join_moves_what_values_point_to(fast):
    joined = Doc.from_docs([fast("Stir well."), fast(PAGE)])
    assert [span._.expansion.text for span in joined.spans["abbreviations"]] == ["Heat shock protein"] * 2
    assert [item.value for item in joined._.items if item.form == "$num$"] == [1000.0, 5.0, 9.0]


def test_a_merge_and_a_split_that_keep_the_count_are_noticed(science):
    doc = science("The wort was heated at 68 °C overnight.")
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[0:2])
        retokenizer.split(doc[7], ["over", "night"], heads=[(doc[7], 0), (doc[7], 0)])
    assert doc._.frames[0].pivot.text == "heated"
    assert [span.text for span in doc.spans["quantities"]] == ["68 °C"]


def test_a_component_after_retokenizing_finds_the_groups_realigned(fast):
    nlp = spacy_techtext.load("fast")
    nlp.add_pipe("entity_ruler", before="techtext_subgrammar").add_patterns([{"label": "X", "pattern": "The mash tun"}])
    nlp.add_pipe("merge_entities", before="techtext_subgrammar")
    doc = nlp("The mash tun holds benzene.")
    assert [span.text for span in doc.spans["terms"]] == ["benzene"]


def test_a_part_of_a_format_1_doc_has_none_of_its_values():
    stored = DocBin().from_disk(Path(__file__).parents[1] / "formats" / "doc-1.spacy")
    (doc,) = stored.get_docs(spacy.blank("en").vocab)
    part = doc[:20].as_doc(copy_user_data=True)
    assert (part._.format, part._.frames, doc._.format) == ("plain", [], "jats")


def test_an_assignment_takes_effect_for_that_span_alone(fast):
    doc = fast(PAGE)
    doc[0:1]._.section = ["Mine"]
    assert (doc[0:1]._.section, doc[1:2]._.section) == (["Mine"], [])


@pytest.mark.parametrize("opening", ["pickle.loads(data)", "Doc(Vocab()).from_bytes(data)"])
def test_a_doc_opens_where_no_pipeline_was_made(fast, opening, tmp_path):
    doc = fast(PAGE)
    (tmp_path / "doc").write_bytes(pickle.dumps(doc) if "pickle" in opening else doc.to_bytes())
    program = (
        "import pickle, sys; from spacy.tokens import Doc; from spacy.vocab import Vocab\n"
        f"data = open(sys.argv[1], 'rb').read(); print({opening}._.format)"
    )
    result = subprocess.run(
        [sys.executable, "-c", program, tmp_path / "doc"], capture_output=True, text=True, check=False
    )
    assert result.stdout.strip() == "html", result.stderr


def test_a_long_doc_is_stored_like_a_short_one(science):
    doc = science("The lid weighs 4 kg.\n" + "and so on, " * 26_000)
    assert len(doc) > 100_000
    [opened] = DocBin().from_bytes(DocBin(docs=[doc], store_user_data=True).to_bytes()).get_docs(science.vocab)
    assert (opened.spans["chunks"][0]._.head.text, opened._.frames[0].value.values) == ("lid", (4.0,))
