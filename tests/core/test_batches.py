"""`nlp.pipe` gives what `nlp` gives, however the texts fall into batches."""

import gc
import random
from pathlib import Path

import pytest
from snapshot import snapshot
from spacy.tokens import Doc

import spacy_techtext

ASSETS = Path(__file__).parents[2] / "assets"
PRESETS = sorted(path.stem for path in (ASSETS.parent / "configs").glob("*.cfg"))


@pytest.fixture(scope="module")
def texts(fast):
    """The samples' blocks and sentences, among texts with nothing in them."""
    docs = [fast(spacy_techtext.read(path)) for path in sorted(ASSETS.glob("*.*")) if path.suffix != ".jsonl"]
    pieces = [span.text for doc in docs for span in (*doc.spans["blocks"], *doc.sents)]
    chance = random.Random(0)
    chosen = [*chance.sample(pieces, 60), "", " ", "\n\n", "NP", "<p>10<sup>3</sup> g of  salt</p>"]
    chance.shuffle(chosen)
    return chosen


@pytest.mark.parametrize("name", PRESETS)
def test_the_batch_makes_no_difference(preset, name, texts):
    nlp = preset(name)
    alone = [snapshot(nlp(text)) for text in texts]
    for size in (3, 1000):
        assert list(map(snapshot, nlp.pipe(texts, batch_size=size))) == alone


def test_a_failing_doc_goes_alone_to_the_error_handler():
    nlp, failed = spacy_techtext.load("fast"), []
    faulty = Doc(nlp.vocab, ["Too", "new"], user_data={"techtext": {"version": 1000}})
    with pytest.raises(ValueError, match="1000"):
        list(nlp.pipe([faulty]))
    nlp.set_error_handler(lambda name, component, docs, error: failed.append((name, docs)))
    assert [doc.text for doc in nlp.pipe(["One.", faulty, "Two."], batch_size=3)] == ["One.", "Two."]
    assert failed == [("techtext_sentences", [faulty])]


def test_the_garbage_collector_is_left_as_it_was_for_the_users_code(science):
    seen = []

    def texts():
        for text in ("One.", "Two.", "Three."):
            seen.append(gc.isenabled())
            yield text

    seen += [gc.isenabled() for _ in science.pipe(texts(), batch_size=2)]
    assert seen == [True] * 6
    gc.disable()
    try:
        list(science.pipe(["One."]))
        assert not gc.isenabled()
    finally:
        gc.enable()


def test_the_trees_of_markup_are_collected_although_the_loop_makes_no_object(fast):
    source = "<p>" + "<i>a</i> b " * 1000 + "</p>"
    gc.collect()
    before = len(gc.get_objects())
    for _ in range(250):
        fast.make_doc(source)
    assert len(gc.get_objects()) - before < 200_000
