"""The core lexicon, its collocations and kernel phrases. The paper is Schneider's (1998)."""

import pytest
import spacy

from spacy_techtext.ocr.core_lexicon import collocation_weight, distance

REQUESTS = [
    *["please send your annual report today"] * 4,
    "we need your annual reports and a price list",
    "send two annuai roports or one rbport",
    "our sports club thanks you",
]


def taught(texts, **config):
    nlp = spacy.blank("en")
    ocr = nlp.add_pipe("techtext_ocr", config=config)
    nlp.add_pipe("techtext_kernels")
    ocr.learn(map(nlp.make_doc, texts))
    return nlp, ocr


@pytest.fixture(scope="module")
def requests():
    return taught(REQUESTS)


@pytest.mark.parametrize(
    ("first", "second", "printed"),
    [
        ("rbport", "report", 0.333),
        ("rbport", "reports", 0.428),
        ("rbport", "ofreports", 0.555),
        ("rbport", "sports", 0.666),
        ("rbport", "important", 0.777),
        ("rbport", "opportunities", 0.846),
        ("report", "reports", 0.142),
        ("report", "reprt", 0.166),
        ("report", "reporting", 0.333),
        ("report", "roports", 0.428),
        ("report", "repods", 0.666),
    ],
)
def test_the_distances_of_the_papers_tables(first, second, printed):
    assert distance(first, second) == distance(second, first) == pytest.approx(printed, abs=0.001)


def test_the_weights_of_the_papers_examples():
    assert collocation_weight([8, 19], 35) == pytest.approx(0.385, abs=0.001)
    assert collocation_weight([53, 87, 28], 1) == 56.0


def test_a_head_takes_its_direct_and_indirect_variants(requests):
    lexicon = requests[1].lexicon
    assert lexicon.entries[0] == ("report", 8, {"reports": 1, "rbport": 1, "roports": 1, "sports": 1})
    assert [lexicon.rank(word) for word in ("Report", "annuai", "club")] == [1, 2, 0]
    assert "club" in lexicon.singles


def test_the_thresholds_are_settings():
    assert taught(REQUESTS, indirect=0.4)[1].lexicon.entries[0].variants == {"reports": 1, "rbport": 1}


def test_sharing_a_prototype_is_no_reason_to_rewrite(requests):
    doc = requests[0]("our sports repoit")
    assert [token._.prototype for token in doc[1:]] == ["report", "report"]
    assert doc._.corrected == "our sports report"


def test_collocations_have_two_to_five_lemmas_and_the_best_comes_first(requests):
    found = requests[1].lexicon.collocations()
    assert found[0] == (("annual", "report"), 6, 1.5 / 6)
    assert {len(run.lemmas) for run in found} == {2, 3, 4, 5}
    assert [run.weight for run in found] == sorted(run.weight for run in found)


def test_the_automaton_prints_as_a_weighted_expression(requests):
    lexicon = requests[1].lexicon
    assert "annual:0.25)? report (today:" in lexicon.expression("report", branches=1)
    with pytest.raises(ValueError, match="no entry for 'club'"):
        lexicon.expression("club")


def test_kernels_need_no_sentence_marks(requests):
    doc = requests[0]("dear sirs kindly mail your annuai roport with thanks")
    assert [(span.text, span.label_) for span in doc.spans["kernels"]] == [("your annuai roport", "report")]


def test_there_are_no_kernels_or_prototypes_before_learning(preset):
    doc = preset("ocr")(REQUESTS[0])
    assert (list(doc.spans["kernels"]), {token._.prototype for token in doc}) == ([], {None})


def test_learning_in_two_steps_counts_as_one(requests):
    nlp, ocr = taught(REQUESTS[:3])
    ocr.learn(map(nlp.make_doc, REQUESTS[3:]))
    assert ocr.lexicon.entries == requests[1].lexicon.entries
    assert ocr.lexicon.collocations() == requests[1].lexicon.collocations()


def test_learning_takes_docs_and_a_failure_loses_nothing():
    nlp, ocr = taught(REQUESTS)
    before = ocr.to_bytes()
    with pytest.raises(TypeError, match="learn takes Docs"):
        ocr.learn([nlp.make_doc("more reports"), "a string"])
    assert ocr.to_bytes() == before
