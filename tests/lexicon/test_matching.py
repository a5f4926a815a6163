import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.tokens import Doc, Span
from spacy.training import Example

import spacy_techtext


def terms(doc):
    return [span.text for span in doc.spans["terms"]]


@pytest.mark.parametrize("blank", [False, True], ids=["ours", "spaCy's"])
@pytest.mark.parametrize(
    ("form", "written"),
    [
        ("heat pump", "heat pumps"),
        ("heat pump", "heat-pump"),
        ("heat pump", "heat–pump"),
        ("heat pump", "heat\n  pump"),
        ("heat pump", "heat\u00a0pump"),
        ("heat pump", "Heat Pump"),
        ("heat-pump", "heat pump"),
        ("knock-out", "knockout"),
        ("knockout", "knock-out"),
        ("thermocouple", "thermo-\ncouple"),
        ("degree of freedom", "degrees of freedom"),
        ("copy of DNA", "copies of DNA"),
        ("storage battery", "storage batteries"),
        ("transfer matrix", "transfer matrices"),
        ("nude mouse", "nude mice"),
        ("growth medium", "growth media"),
        ("QTL", "QTLs"),
        ("TNF-α", "TNF-alpha"),
        ("TNF-α", "TNFα"),
        ("TNF-alpha", "TNF‑α"),
        ("NF-κB", "NF-kappaB"),
        ("γδ T cell", "gamma delta T cells"),
        ("IL-6", "IL6"),
        ("Crohn's disease", "Crohn’s disease"),
        ("--dry-run", "--dry-run"),
        ("C++", "C++"),
        ("R&D unit", "R&D unit"),
        ("E. zorbi", "E. zorbi"),
        ("Sjögren syndrome", "Sjo\u0308gren syndrome"),
        ("flux fitting", "ﬂux ﬁtting"),
        ("Q<sub>10</sub> value", "Q₁₀ value"),
    ],
)
def test_ways_to_write_an_entry(with_entries, form, written, blank):
    assert terms(with_entries(form, blank=blank)(f"We saw the {written} there.")) == [written]


@pytest.mark.parametrize(
    ("form", "text"),
    [
        ("SET", "We set it. Set it again."),
        ("SET", "<h1>Set Theory</h1>"),
        ("cat", "The CAT scan was clear."),
        ("bush", "We met Bush there."),
        ("WA", "It was WAS there."),
        ("Zn", "It is ZnS."),
        ("Fe", "THEY LEFT SANTA FE AT NOON."),
        ("gas", "The gasket leaked."),
        ("A1", "Take A 1 more time."),
        ("heat pump", "Lose heat - pump more."),
        ("heat pump", "It gave off heat. Pump it."),
        ("heat pump", "<ul><li>heat<li>pump</ul>"),
        ("heat pump", "waste heat\n\npump rooms"),
        ("--force", "Do not force it."),
        ("<sup>14</sup>C dose", "<p>The <sub>14</sub>C dose.</p>"),
        ("<IT>lac</IT> operon", "<p>The <b>lac</b> operon.</p>"),
        ("α-helix", "The β-helix."),
    ],
)
def test_what_is_not_the_entry(with_entries, form, text):
    doc = with_entries(form)(text)
    assert [span for span in doc.spans["terms"] if span._.entry] == []


def test_capitals_that_the_place_explains(with_entries):
    nlp = with_entries("gasket")
    assert terms(nlp('Gaskets leak. "Gasket" is the word.')) == ["Gaskets", "Gasket"]
    assert terms(nlp("<h1>Fitting the Gasket</h1><h2>GASKET</h2><p>Ask Gasket about it.</p>")) == ["Gasket", "GASKET"]
    assert terms(nlp("REPLACE THE GASKET AT ONCE.")) == ["GASKET"]


def test_style_may_be_missing_or_lie_over_the_whole_term(with_entries):
    nlp = with_entries("<IT>lac</IT> operon")
    assert len(terms(nlp("<p>A <i>lac</i> operon, a lac operon, a <b><i>lac</i> operon</b>.</p>"))) == 3


def test_the_longest_wins_and_then_the_latest(with_entries):
    nlp = with_entries("heat", "heat pump", "pump control valve", {"form": "heat", "id": "later"})
    doc = nlp("A heat pump and a heat pump control valve.")
    assert terms(doc) == ["heat pump", "heat", "pump control valve"]
    assert doc.spans["terms"][1].id_ == "later"


def test_an_entry_that_never_stands_alone(with_entries):
    nlp = with_entries({"form": "zorbic", "standalone": False}, "zorbic acid")
    assert terms(nlp("The zorbic acid is zorbic.")) == ["zorbic acid"]


def test_the_entry_is_on_the_span(with_entries):
    entry = {"form": "heat pump", "category": "PART", "id": "P1", "tag": "NN", "concepts": ["Machine"]}
    doc = with_entries({**entry, "synonyms": ["HP"]})("Two heat pumps and an HP.")
    first, second = doc.spans["terms"]
    assert (first.label_, first.id_, second.id_, [token.tag_ for token in first]) == ("PART", "P1", "P1", ["NN", "NNS"])
    found = first._.entry
    assert (found.form, found.category, found.tag, found.concepts) == ("heat pump", "PART", "NN", ("part", "machine"))
    assert doc[:1]._.entry is None


def test_an_entry_outranks_the_subgrammars_and_the_tagger():
    nlp = spacy_techtext.load()
    nlp.get_pipe("techtext_lexicon").add_entries([{"form": "Mark 12 m"}, {"form": "runs", "tag": "FW"}])
    doc = nlp("The Mark 12 m runs 40 m.")
    assert [span.text for span in doc.spans["quantities"]] == ["40 m"]
    assert doc[4].tag_ == "FW"


def test_a_faulty_entry_is_named_and_nothing_is_added(with_entries):
    nlp = with_entries()
    with pytest.raises(ValueError, match="entry 2: unknown field 'kind'"):
        nlp.get_pipe("techtext_lexicon").add_entries([{"form": "gasket"}, {"form": "seal", "kind": "x"}])
    assert terms(nlp("a gasket")) == []


def test_the_starter_lexicon(fast):
    doc = fast("Grow Escherichia coli on agar with zinc, run a western blot, and clear the check box.")
    labels = [span.label_ for span in doc.spans["terms"]]
    assert labels == ["ORGANISM", "CHEMICAL", "CHEMICAL", "METHOD", "INTERFACE"]
    assert terms(fast("These steps lead to a good result.")) == []


def test_the_scorer(with_entries):
    nlp = with_entries({"form": "gasket", "category": "PART"}, {"form": "seal", "category": "PART"})
    gold = nlp.make_doc("a gasket and a seal")
    gold.spans["terms"] = [Span(gold, 1, 2, "PART")]
    scores = nlp.evaluate([Example(nlp.make_doc(gold.text), gold)])
    assert (scores["terms_p"], scores["terms_r"]) == (0.5, 1.0)


def test_matching_agrees_with_a_search_of_every_span():
    words = st.sampled_from(["bolt", "nut", "rim", "hub"])

    @settings(max_examples=60)
    @given(st.sets(st.lists(words, min_size=1, max_size=3).map(tuple), max_size=5), st.lists(words, max_size=12))
    def check(forms, text):
        finder = blank.create_pipe("techtext_lexicon", config={"lexicons": [], "chemistry": []})
        finder.add_entries({"form": " ".join(form)} for form in forms)
        hits = [(i, j) for i in range(len(text)) for j in range(i + 1, len(text) + 1) if tuple(text[i:j]) in forms]
        expected = []
        for i, j in sorted(hits, key=lambda hit: -len("".join(text[slice(*hit)]))):
            if all(j <= start or end <= i for start, end in expected):
                expected.append((i, j))
        doc = finder(Doc(blank.vocab, text))
        assert [(s.start, s.end) for s in doc.spans["terms"]] == sorted(expected)

    blank = spacy.blank("en")
    check()


def test_a_large_lexicon_matches_as_a_small_one_does(monkeypatch):
    """Its patterns reach the PhraseMatcher only as texts call for them."""
    joints = st.sampled_from([" ", " ", " ", "-", ""])
    stems = ["heat", "pump", "mouse", "of", "6", "α", "beta", "Body"]

    def phrases(words, joints, most):
        parts = st.lists(st.tuples(joints, st.sampled_from(words)).map("".join), min_size=1, max_size=most)
        return parts.map(lambda parts: "".join(parts).strip())

    written = [*stems, "pumps", "mice", "Bodies", "alpha", "pu-\nmp", "he-at", "pu-mps"]

    @settings(max_examples=150)
    @given(st.lists(phrases(stems, joints, 3), min_size=4, max_size=30), phrases(written, joints, 25))
    def check(forms, text):
        found = []
        for most_at_once in (len(forms), 0):
            monkeypatch.setattr("spacy_techtext.lexicon.lookup._SMALL_LEXICON", most_at_once)
            finder = blank.create_pipe("techtext_lexicon", config={"lexicons": [], "chemistry": []})
            finder.add_entries({"form": form, "id": number} for number, form in enumerate(forms))
            docs = [finder(nlp.make_doc(text)) for nlp in (blank, ours)]
            found.append([[(span.start, span.end, span.id_) for span in doc.spans["terms"]] for doc in docs])
        assert found[0] == found[1]

    blank, ours = spacy.blank("en"), spacy_techtext.load("fast", enable=["techtext_sentences"])
    check()
