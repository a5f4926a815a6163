import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st
from spacy.training import Example

import spacy_techtext

WORDS = ["axial", "bending", "creep", "cyclic", "dynamic", "elastic", "fatigue", "grain", "load", "strain", "stress"]


def uses(doc):
    return [(span.text, span._.expansion.text) for span in doc.spans["abbreviations"]]


@pytest.mark.parametrize(
    "text",
    [
        "Cells were fed serum (Sigma).",
        "It rose in the first group (Fig. 2).",
        "It is a clear increase (ii).",
        "It was in a nice state (NS is another matter).",
        "We saw a grain. Boundaries (GB) moved.",
        "We saw a grain\n\nboundary (GB).",
        "We added the GB mix (GB).",
        "We used an ordinary rail (Orlen, 1990).",
        "We follow Svale et al. (Sea) here.",
    ],
)
def test_no_definition(fast, text):
    assert uses(fast(text)) == []


def test_the_last_definition_holds(fast):
    doc = fast("GB grew. A grain boundary (GB) moved. GB-rich steel rusts. The gear box (GB) broke. The GB was new.")
    assert [long for _, long in uses(doc)] == ["grain boundary"] * 3 + ["gear box"] * 2


def test_a_singular_shares_the_definition_of_its_plural(fast):
    assert [short for short, _ in uses(fast("Grain boundaries (GBs) move. One GB, gb or GBX."))] == ["GBs", "GB"]


def test_ordinary_words_and_initials_are_no_uses(fast):
    doc = fast(
        "We saw arsenic (As) at a grain boundary (GB). As before, As is toxic.\n\nReferences\n\nOrlen GB. Creep. 1990."
    )
    assert [short for short, _ in uses(doc)] == ["As", "GB", "As"]


def test_marked_up_list(fast):
    items = [("UTS", "breaking stress"), ("a", "crack length"), ("Billet", "a bar of steel")]
    listed = "".join(f"<def-item><term>{term}</term><def><p>{long}</p></def></def-item>" for term, long in items)
    doc = fast(
        f"<article><p>Billet UTS falls as a rule with <italic>a</italic>.</p><def-list>{listed}</def-list></article>"
    )
    assert uses(doc) == [("UTS", "breaking stress"), ("a", "crack length")] * 2


@pytest.mark.parametrize(
    "entries",
    [
        "UTS, breaking stress; GB, grain boundary.",
        "UTS\tbreaking stress\nGB\tgrain boundary",
        "UTS: breaking stress\n\nGB = grain boundary",
    ],
)
def test_list_under_a_heading(fast, entries):
    doc = fast(f"Abbreviations\n\n{entries}\n\nResults\n\nThe GB set the UTS. NB, this is prose.")
    assert uses(doc)[2:] == [("GB", "grain boundary"), ("UTS", "breaking stress")]


def test_legend(fast):
    doc = fast("The weld. GB, grain boundary; HAZ, heat-affected zone; Bar, 2 mm.")
    assert uses(doc) == [("GB", "grain boundary"), ("HAZ", "heat-affected zone")]


def test_on_another_tokenizer_and_after_merging():
    nlp = spacy.blank("en")
    nlp.add_pipe("techtext_abbreviations")
    doc = nlp("A thin grain boundary (GB) moved.")
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[:2])
    assert doc[4:5]._.expansion.text == "grain boundary"
    assert doc[:1]._.expansion is None
    assert uses(nlp("")) == []


def test_a_users_words_are_saved_with_the_pipeline(tmp_path, fast):
    words, text = tmp_path / "words.toml", "Die Korngrenze (kurz KG) wandert."
    words.write_text('announcers = "kurz"')
    config = {"components": {"techtext_abbreviations": {"words": [str(words)]}}}
    spacy_techtext.load("fast", config=config).to_disk(tmp_path / "saved")
    words.unlink()
    assert uses(spacy.load(tmp_path / "saved")(text)) == [("KG", "Korngrenze")]
    assert uses(fast(text)) == []


def test_scorer(fast):
    text = "A grain boundary (GB) moved. The GB grew."
    reference = fast(text)
    reference.spans["abbreviations"] = [reference.spans["abbreviations"][0]]
    scores = fast.get_pipe("techtext_abbreviations").score([Example(fast(text), reference)])
    assert (scores["abbreviations_p"], scores["abbreviations_r"], scores["expansions_p"]) == (0.5, 1.0, 0.5)


@given(
    st.lists(st.sampled_from(WORDS), max_size=4),
    st.lists(st.sampled_from(WORDS), min_size=2, max_size=6),
    st.sampled_from([" ", "-", "\n"]),
)
def test_initials_come_back(fast, before, words, gap):
    long, short = gap.join(words), "".join(word[0] for word in words).upper()
    assert uses(fast(f"We saw {' '.join([*before, long])} ({short}). The {short} grew.")) == [(short, long)] * 2
