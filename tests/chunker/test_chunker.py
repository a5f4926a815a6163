"""The chunker as a component: what it reads, what it stores, and scans that users write."""

import random
from pathlib import Path

import pytest
import spacy
from spacy.tokens import Doc, DocBin, Span
from spacy.training import Example

import spacy_techtext
from spacy_techtext.chunker import cascade
from spacy_techtext.core.errors import InputError
from spacy_techtext.core.store import stored
from spacy_techtext.rules import grammar, tables

FORMATS = Path(__file__).parents[1] / "formats"
VOCABULARY = (
    "the/DT a/DT pump/NN seals/NNS Orlen/NNP hot/JJ very/RB 3/CD and/CC or/CC ,/, of/IN in/IN as/IN to/TO is/VBZ "
    "run/VB worn/VBN using/VBG can/MD it/PRP -/HYPH (/-LRB- )/-RRB- \"/`` 's/POS +/SYM ./. \n/_SP"
)


def blank(*scans):
    nlp = spacy.blank("en")
    nlp.add_pipe("techtext_chunker", config={"scans": list(map(str, scans))})
    return nlp


def tagged(nlp, text):
    words, tags = zip(*(word.rsplit("/", 1) for word in text.split(" ")), strict=True)
    return Doc(nlp.vocab, words=list(words), tags=list(tags), sent_starts=[tag == "." for tag in (".", *tags[:-1])])


def labelled(doc, label):
    return [span.text for span in doc.spans["chunks"] if span.label_ == label]


def described(doc):
    chunks = [(s.label_, s.text, s.start_char, s._.head.i, str(s._.conjuncts)) for s in doc.spans["chunks"]]
    return chunks, [str(sentence._.tree) for sentence in doc.sents]


def leaves(tree):
    return [leaf for child in tree.children for leaf in leaves(child)] if tree.children else [tree.text]


@pytest.fixture
def rules(tmp_path):
    def write(text, name="own.rules"):
        (tmp_path / name).write_text(text, "utf8")
        return tmp_path / name

    return write


@pytest.mark.parametrize(("scans", "cramped"), [("science", False), ("manual", False), ("science", True)])
def test_any_input_gets_a_sound_analysis_alone_or_in_a_batch(scans, cramped, monkeypatch):
    monkeypatch.setattr(cascade, "MIN_ARRAY_WORDS", 100)
    if cramped:
        monkeypatch.setattr(tables, "MAX_CELLS", 300)
        monkeypatch.setattr(grammar, "MAX_TRANSITIONS", 3000)
    rng, nlp = random.Random(scans), blank(scans)
    texts = [" ".join(rng.choices(VOCABULARY.split(" "), k=rng.randint(1, 40))) for _ in range(80)] * 2
    batched = list(nlp.pipe((tagged(nlp, text) for text in texts), batch_size=40))
    assert sum(len(doc.spans["chunks"]) for doc in batched) > 500
    for text, doc in zip(texts, batched, strict=True):
        assert described(doc) == described(nlp(tagged(nlp, text))), text
        assert leaves(doc[:]._.tree) == [token.text for token in doc if not token.is_space] or doc.text.isspace()
        for span in doc.spans["chunks"]:
            assert span.start <= span._.head.i < span.end <= span[0].sent.end
            assert span.text == doc.text[span.start_char : span.end_char] == span.text.strip()
        spans = [(span.start, span.end) for span in doc.spans["chunks"]]
        assert not any(a < c < b < d for a, b in spans for c, d in spans)


@pytest.mark.parametrize("text", ["", " ", "\n\n"])
def test_nothing_to_find(text):
    nlp = blank("science")
    for doc in (nlp(text), *nlp.pipe([text, text])):
        assert (list(doc.spans["chunks"]), list(doc.noun_chunks), doc[:]._.utterance) == ([], [], None)


def test_a_doc_without_tags_gets_a_warning():
    with pytest.warns(UserWarning, match="without tags; put a tagger before it"):
        doc = blank("science")("no tags here")
    assert (list(doc.spans["chunks"]), doc[:]._.utterance) == ([], None)


def test_spans_key_overwrite_and_initialize(rules):
    nlp = blank("science")
    own = nlp.add_pipe("techtext_chunker", "own", config={"scans": [], "spans_key": "own"})
    more = nlp.add_pipe("techtext_chunker", "more", config={"scans": [], "overwrite": False})
    for chunker in (own, more):
        chunker.initialize(scans=[str(rules("rule hot: JJ => build(NG)"))])
    doc = nlp(tagged(nlp, "hot/JJ oil/NN"))
    assert [span.text for span in doc.spans["own"]] == ["hot"]
    assert [span.text for span in doc.spans["chunks"]] == ["hot oil", "hot", "oil"]
    assert nlp.pipe_labels["own"] == ["NG", "NP", "PP", "VG"]


def test_earlier_results_are_single_elements():
    nlp = spacy_techtext.load("science")
    nlp.get_pipe("techtext_lexicon").add_entries([{"form": "bill of materials"}])
    doc = nlp("The bill of materials lists 5 to 8 mg of resin, as Orlen et al. (2001) and Fig. 2 show.")
    assert labelled(doc, "NP")[:3] == ["The bill of materials", "5 to 8 mg", "resin"]
    assert labelled(doc, "NG")[:2] == ["bill of materials", "mg"]
    assert [span._.head.text for span in doc.spans["chunks"] if span.text == "mg"] == ["mg"]
    assert any(text.startswith("Orlen et al. (2001)") for text in labelled(doc, "NP"))


def test_a_noun_group_holds_no_number_or_adjective_of_an_item():
    nlp = spacy_techtext.load("science")
    nlp.get_pipe("techtext_lexicon").add_entries([{"form": "optical rotor"}])
    assert labelled(nlp("The optical rotor flew at 5 km and 8 km."), "NG") == ["rotor", "km"]


def test_a_slash_that_is_tagged_as_a_comma_coordinates():
    nlp = blank("science")
    doc = nlp(Doc(nlp.vocab, words=["the", "oil", "/", "gas", "mix"], tags=["DT", "NN", ",", "NN", "NN"]))
    assert labelled(doc, "NG") == ["oil / gas mix"]


def test_asides_and_line_breaks_are_passed_over(science):
    doc = science("The seals were [3] replaced with new\nrings [4] and washers [5].")
    assert labelled(doc, "VG") == ["were [3] replaced"]
    assert labelled(doc, "NP") == ["The seals", "new\nrings", "washers"]


def test_what_patterns_decided_is_followed():
    nlp = blank("science")
    doc = tagged(nlp, "Five/CD hurt/VBN in/IN the/DT sic/FW Bank/NNP of/IN Orlen/NNP ./. It/PRP rained/VBD ./.")
    at = [token.idx for token in doc]
    stored(doc).update(
        supplied=[[at[1], "were", "VBD"]], hidden=[[at[4], at[5]]], brackets=[[at[5], at[8], "NG"]], irrelevant=[at[9]]
    )
    first, second = nlp(doc).sents
    assert str(first._.tree).startswith("[S [NP Five/CD] [VG were/VBD hurt/VBN] [PP in/IN [NP the/DT sic/FW [NG Bank")
    assert [span.text for span in doc.spans["chunks"]][:2] == ["Five", "hurt"]
    assert doc.spans["chunks"][1]._.head.text == "hurt"
    assert (labelled(doc, "NG"), second._.utterance) == (["Bank of Orlen"], None)


def test_results_survive_a_doc_bin_and_merging():
    nlp = blank("science")
    doc = nlp(tagged(nlp, "New/NNP Orlen/NNP sells/VBZ hot/JJ oil/NN or/CC gas/NN ./."))
    (copy,) = DocBin().from_bytes(DocBin(docs=[doc], store_user_data=True).to_bytes()).get_docs(blank().vocab)
    assert described(copy) == described(doc)
    assert [span.text for span in copy.noun_chunks] == ["New Orlen", "hot oil or gas"]
    with copy.retokenize() as retokenizer:
        retokenizer.merge(copy[:2])
    assert (copy[2:6]._.head.text, str(copy[2:6]._.conjuncts)) == ("gas", "[oil, gas]")


def test_other_docs_keep_their_noun_chunks():
    parse = {"words": ["pumps", "run"], "heads": [1, 1], "deps": ["nsubj", "ROOT"], "pos": ["NOUN", "VERB"]}
    for vocab in (blank("science").vocab, spacy.blank("en").vocab):
        assert [span.text for span in Doc(vocab, **parse).noun_chunks] == ["pumps"]


def test_a_scan_on_words_needs_no_tagger_and_is_saved(rules, tmp_path):
    path = rules('rule size: head=shape(number) "by" shape(number) => build(NP)\nscan b\nrule in: "in" NP => build(PP)')
    blank(path).to_disk(tmp_path / "saved")
    path.unlink()
    doc = spacy.load(tmp_path / "saved")("cut in 2 by 4")
    assert str(doc[:]._.tree) == "[cut [PP in [NP 2 by 4]]]"
    assert doc[2:]._.head.text == "2"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("scan noun_groups\nrule own: JJ NN => build(NG)", "[NP [PP in/IN [NP [NG hot/JJ oil/NN]]]]"),
        ("scan noun_phrases replace\nrule own: NG => build(NP)", "[NP in/IN hot/JJ [NP [NG oil/NN]]]"),
        ("scan own before noun_groups\nrule own: JJ => retag(NN)", "[NP [PP in/IN [NP [NG hot/JJ oil/NN]]]]"),
        ("scan prepositional_phrases before noun_phrases", "[NP in/IN [NP hot/JJ [NG oil/NN]]]"),
        (
            "scan own\nrule own: PP and head(IN) and first(IN) => build(X)",
            "[NP [X [PP in/IN [NP hot/JJ [NG oil/NN]]]]]",
        ),
        ("scan own before brackets\nrule own: JJ => skip", "[NP [PP in/IN hot/JJ [NP [NG oil/NN]]]]"),
        ("scan utterances\nrule own priority 9: start PP => utterance(X)", "[X [PP in/IN [NP hot/JJ [NG oil/NN]]]]"),
    ],
)
def test_users_add_replace_and_reorder_scans(rules, text, expected):
    nlp = blank("science", rules(text))
    assert str(nlp(tagged(nlp, "in/IN hot/JJ oil/NN"))[:]._.tree) == expected


def test_nested_brackets_are_analysed_up_to_a_depth():
    nlp = blank("science")
    doc = nlp(tagged(nlp, "(/-LRB- oil/NN (/-LRB- it/PRP leaks/VBZ )/-RRB- )/-RRB- gas/NN"))
    assert (labelled(doc, "NP"), doc[:]._.utterance) == (["oil", "it", "gas"], "NP")
    deep = nlp(tagged(nlp, "(/-LRB- " * 2000 + "oil/NN" + " )/-RRB-" * 2000))
    assert str(deep[:]._.tree).count("BRACKETS") == 8


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rule a: NN => build", "build takes one label"),
        ("rule a: NN => build(NP, size=2)", "build has no option size"),
        ("rule a: NN => build(NP), retag(NN)", "takes one action"),
        ("rule a: NN => skip(NP)", "skip takes no arguments"),
        ("scan utterances rule a: NN => skip", "utterance is the only action"),
        ("scan a twice", "unknown option twice"),
        ("scan a before noun_group", "did you mean noun_groups"),
    ],
)
def test_a_faulty_scan_is_refused_and_changes_nothing(rules, text, message):
    nlp = blank("science")
    with pytest.raises(InputError, match=rf"own\.rules, line 2: .*{message}"):
        nlp.get_pipe("techtext_chunker").add_rules(rules("\n" + text))
    assert labelled(nlp(tagged(nlp, "hot/JJ oil/NN")), "NP") == ["hot oil"]


@pytest.mark.filterwarnings("ignore:.*without tags")
def test_scorer_gives_precision_and_recall_by_construct():
    nlp = blank("science")
    reference = Doc(nlp.vocab, words=["hot", "fuel-oil", "leaks"])
    reference.spans["chunks"] = [Span(reference, 0, 2, "NP"), Span(reference, 0, 2, "NG")]
    predicted = tagged(nlp, "hot/JJ fuel/NN -/HYPH oil/NN leaks/VBZ")
    scores = nlp.evaluate([Example(predicted, reference)])
    assert (scores["chunks_p"], scores["chunks_r"]) == pytest.approx((1 / 3, 1 / 2))
    assert {label: round(score["f"], 2) for label, score in scores["chunks_per_type"].items()} == {
        "NG": 0,
        "NP": 1,
        "VG": 0,
    }
    assert nlp.evaluate([Example(nlp.make_doc("oil"), nlp.make_doc("oil"))])["chunks_f"] is None


def test_first_formats_still_open():
    (doc,) = DocBin().from_disk(FORMATS / "chunks-1.spacy").get_docs(spacy.blank("en").vocab)
    assert str(doc[:]._.tree.heads()) == "[IMP [VG Drain] [NP:or oil gas]]"
    for nlp in (blank(FORMATS / "scans-1.rules"), blank()):
        if not nlp.get_pipe_config("techtext_chunker")["scans"]:
            nlp.get_pipe("techtext_chunker").from_disk(FORMATS / "chunker-1.msgpack")
        assert str(nlp("fit part 7 ( new )")[:]._.tree) == "[IMP fit [NP [PART part 7]] [NOTE ( new )]]"


@pytest.mark.parametrize(
    ("text", "label", "expected"),
    [
        ("Valves/NNS control/NN flow/NN ./.", "VG", ["control"]),
        ("The/DT probe/NN detected/VBN ions/NNS ./.", "NP", ["The probe", "ions"]),
        ("Work/VB in/IN this/DT field/NN has/VBZ stalled/VBN ./.", "VG", ["has stalled"]),
        ("They/PRP belong/VBP to/TO group/VB 3/CD ./.", "PP", ["to group 3"]),
        ("It/PRP is/VBZ drawn/VBN in/IN red/JJ ./.", "PP", ["in red"]),
        ("a/DT force/NN parallel/NN to/IN it/PRP", "NP", ["a force", "it"]),
        ("each/DT edge/NN e/NN has/VBZ weight/NN", "NP", ["each edge", "e", "weight"]),
        ("sorting/NN and/CC Orlen/NNP 's/POS method/NN", "NP", ["sorting", "Orlen 's method"]),
        ("the/DT family/NN ,/, Wnt1/NN and/CC Wnt3/NN", "NP", ["the family", "Wnt1 and Wnt3"]),
    ],
)
def test_wrong_tags_are_forgiven_and_names_are_parted(text, label, expected):
    nlp = blank("science")
    assert labelled(nlp(tagged(nlp, text)), label) == expected
