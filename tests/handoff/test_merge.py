from pathlib import Path

import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.tokens import Doc, DocBin, Span
from spacy.training import Example
from spacy.util import fix_random_seed

import spacy_techtext

ARTICLE = (Path(__file__).parent.parent.parent / "assets" / "article.xml").read_text("utf8")
ATTRIBUTES = ("entry", "quantity", "citation", "crossref", "source_range", "display", "section", "correction")


@pytest.fixture(scope="module")
def merge():
    return spacy.blank("en").create_pipe("techtext_merge")


def annotations(doc):
    def values(span):
        return span.text, span.label_, span.id_, str(span._.expansion), *(span._.get(name) for name in ATTRIBUTES)

    return {
        **{name: list(map(values, group)) for name, group in doc.spans.items()},
        "text": doc.text,
        "entities": list(map(values, doc.ents)),
        "sentences": [(sentence.text, sentence._.utterance) for sentence in doc.sents],
        "items": [(item.form, item.span.text, item.value) for item in doc._.items],
        "frames": list(map(str, doc._.frames)),
    }


def test_each_item_becomes_a_token_and_nothing_else_changes(science, merge):
    doc = science(ARTICLE)
    before, length = annotations(doc), len(doc)
    merge(doc)
    assert len(doc) < length
    assert [token.text for token in doc if not token.is_space] == [text for _, text, _ in before["items"]]
    assert annotations(doc) == before
    restored = next(DocBin().from_bytes(DocBin(store_user_data=True, docs=[doc]).to_bytes()).get_docs(doc.vocab))
    assert annotations(restored) == before


def test_a_merged_token_has_the_tag_of_its_head(science, merge):
    doc = merge(science("The fatty\nacids rose to 3 × 10−2 mg/kg [4, 5]."))
    tokens = {token.norm_: (token.tag_, token.pos_) for token in doc}
    assert (tokens["fatty acids"], tokens["3 × 10−2"], tokens[","]) == (
        ("NNS", "NOUN"),
        ("CD", "NUM"),
        ("SYM", "SYM"),
    )
    assert doc[1].lemma_ == "fatty acid"


def test_a_span_inside_an_item_grows_and_keeps_its_values(fast, merge):
    doc = fast("Zorbic quark (ZQ) binds ZQ-7 in sodium chloride.")
    doc.spans["mine"] = [Span(doc, len(doc) - 2, len(doc) - 1, "ION", kb_id="K", span_id="I"), doc[2:2]]
    doc.spans["mine"].attrs["by"] = "me"
    Span.set_extension("note", default=None)
    try:
        doc.spans["mine"][0]._.note = "kept"
        grown, empty = merge(doc).spans["mine"]
        assert (grown.text, grown.label_, grown.kb_id_, grown.id_) == ("sodium chloride", "ION", "K", "I")
        assert (grown._.note, len(empty), doc.spans["mine"].attrs) == ("kept", 0, {"by": "me"})
    finally:
        Span.remove_extension("note")
    use = doc.spans["abbreviations"][-1]
    assert (use.text, use._.expansion.text) == ("ZQ-7", "Zorbic quark")


def test_repairs_inside_an_item_survive(preset, merge):
    doc = preset("ocr")("Tlie cells were grown in distilled vvater and tlie dish was shaken.")
    corrected, forms = doc._.corrected, [item.form for item in doc._.items]
    assert "distilled water" in forms
    merge(doc)
    assert (doc._.corrected, [item.form for item in doc._.items]) == (corrected, forms)
    assert ("distilled vvater", "distilled water") in [(s.text, s._.correction) for s in doc.spans["corrections"]]


PIECES = ["sodium chloride", "XQ-7", "5 mg/kg", "[1, 2]", "(Orr, 1999)", "Ca(OH)2", "It", "ran", ".", "\n", "\n\n", "-"]


@settings(max_examples=100)
@given(st.lists(st.tuples(st.sampled_from(PIECES), st.sampled_from([" ", " ", ""])).map("".join), max_size=12))
def test_any_text_keeps_its_items(fast, merge, pieces):
    doc = fast("".join(pieces))
    before = [(item.form, item.span.text) for item in doc._.items]
    merge(merge(doc))
    assert [(item.form, item.span.text) for item in doc._.items] == before
    assert all(len(item.span) == 1 for item in doc._.items)
    assert doc.text == "".join(pieces)


def test_a_parser_reads_the_items_and_keeps_our_sentences():
    """The parser learns that a sentence ends after every full stop, which is wrong for an abbreviation."""
    fix_random_seed(0)
    nlp = spacy.blank("en")
    parser = nlp.add_pipe("parser", config={"min_action_freq": 1})
    words = ["Add", "salt", ".", "Stir", "water", "."]
    gold = Doc(nlp.vocab, words, heads=[0, 0, 0, 3, 3, 3], deps=["ROOT", "obj", "punct"] * 2)
    examples = [Example(Doc(nlp.vocab, words), gold)]
    optimizer = nlp.initialize(lambda: examples)
    for _ in range(30):
        nlp.update(examples, sgd=optimizer)
    text = "Add sodium chloride. Stir approx. ten cups of Dr. Orr's water\n\nAdd salt."
    alone = [sentence.text.strip() for sentence in nlp(text).sents]

    for name in ("techtext_sentences", "techtext_lexicon", "techtext_subgrammar", "techtext_merge"):
        nlp.add_pipe(name, before=parser.name)
    doc = nlp(text)
    ours = ["Add sodium chloride.", "Stir approx. ten cups of Dr. Orr's water", "Add salt."]
    assert [sentence.text.strip() for sentence in doc.sents] == ours != alone
    assert (doc[1].text, doc[1].dep_, doc[1].head.text) == ("sodium chloride", "obj", "Add")
    assert doc.spans["terms"][0].root == doc[1]


def test_merging_after_a_parser_keeps_the_tree(merge):
    nlp = spacy_techtext.load("fast", enable=["techtext_lexicon"])
    words = ["Add", "sodium", "chloride", "now"]
    doc = merge(nlp(Doc(nlp.vocab, words, heads=[0, 2, 0, 0], deps=["ROOT", "compound", "obj", "advmod"])))
    assert [(token.dep_, token.head.i) for token in doc] == [("ROOT", 0), ("obj", 0), ("advmod", 0)]
