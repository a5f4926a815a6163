"""Quantities among their neighbours: edges, terms, look-alikes, settings and scores."""

import pytest
import spacy
from spacy.tokens import Doc
from spacy.training import Example

import spacy_techtext


def found(doc):
    return [(span.text, *span._.quantity.values) for span in doc.spans["quantities"]]


def units(doc):
    return [span._.quantity.unit for span in doc.spans["quantities"]]


@pytest.fixture(scope="module")
def blank():
    nlp = spacy.blank("en")
    nlp.add_pipe("techtext_subgrammar")
    return nlp


@pytest.mark.parametrize(
    "text",
    [
        "Samples from well 22/10a-4 and 31/2a-7 were dry.",
        "Write to 40 Quarry Road, or to 75015 Paris.",
        "It is listed (OMIM: 600001) as rare.",
        "We used a Zorb 2182A meter.",
        "The lines are 152T/T and 98A/A.",
        "It cuts at the 5′ end in a 3D model.",
        "The value f(2, 8.9) is (a/b)0.64 there.",
        "It binds zorbol reductase 1 in state 2.",
        "See http://example.org/a?size=5&t=10s for it.",
        "It took several hundred years in their 60s.",
        "It opened on 2019-03-04 or 3/4/2019, at 5 pm.",
        "Label the 21st tube 007.",
        "It was 1e999 or " + "9" * 40 + " mm.",
        "It lies in the (1 1 1) plane, along [101].",
        "It went to Redvale, CA 90001, by step two.",
        "Key: 1 - old rails; 2 - new rails.",
        "Solve 2x + 3y = z for it.",
        "Use 12 100 ml flasks.",
    ],
)
def test_look_alikes(fast, text):
    assert found(fast(text)) == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("It rose from 12 in 1990 to 40 in 2019.", [("12", 12), ("40", 40)]),
        ("On day 3, 5 and 10 mg were given.", [("5 and 10 mg", 5, 10)]),
        ("We took samples 2, 4 and 6 h later.", [("2, 4 and 6 h", 2, 4, 6)]),
        ("On day 3 100 mg was given.", [("100 mg", 100)]),
        ("Wash in PBS-0.1% soap.", [("0.1%", 0.1)]),
        ("Hold at 68°C-5 min.", [("68°C", 68), ("5 min", 5)]),
        ("Add 3 ml to 4 tubes.", [("3 ml", 3), ("4", 4)]),
        ("It has 60 men and 34 women.", [("60 men", 60), ("34 women", 34)]),
        ("We grew 25 cell lines.", [("25", 25)]),
        ("We bred 2000 mice in 2001.", [("2000", 2000)]),
        ("It covers 630 M ha.", [("630 M ha", 630e6)]),
        ("It fell from 500 to 2 million.", [("from 500 to 2 million", 500, 2e6)]),
        ("It lasts 10−15 min, or 5−7 h.", [("10−15 min", 10, 15), ("5−7 h", 5, 7)]),
        ("It fell from 10−3 to 10−5 M.", [("from 10−3 to 10−5 M", 1e-3, 1e-5)]),
        ("It holds 120 mAh g- 1 at 3 × 10- 6 A.", [("120 mAh g- 1", 120), ("3 × 10- 6 A", 3e-6)]),
        ("ON 5 MARCH THEY LEFT 12 TRUCKS 3 KM AWAY.", [("12", 12), ("3 KM", 3)]),
        ("It differs, F (1, 88) = 4.2.", [("4.2", 4.2)]),
        ("It has Ca 5 mM, or ca 6 mM.", [("5 mM", 5), ("ca 6 mM", 6)]),
        ("Add 5 ml to 100 ml of water.", [("5 ml", 5), ("100 ml", 100)]),
        ("It rises by 5 by 2030.", [("5", 5)]),
        ("Use 1 g and/or 2 g.", [("1 g and/or 2 g", 1, 2)]),
        ("It weighs 105 kg.", [("105 kg", 105)]),
        ("It was significant (F = 3.4**).", [("3.4", 3.4)]),
    ],
)
def test_neighbours(fast, text, expected):
    assert found(fast(text)) == expected


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("It is 7.5 pH here.", None),
        ("It flowered at 67 das.", None),
        ("It has 3 d.f. here.", None),
        ('He said "it is 12" twice.', None),
        ('Fit a 12" pipe.', "inch"),
        ("It holds 5 mg/kg K and more.", "milligram / kilogram"),
        ("It takes 900 J/kg K to warm.", "joule / kilogram / kelvin"),
        ("It gave 5 g CO2 m−2 d−1.", "gram / meter ** 2 / day"),
        ("It holds 3 Ga atoms.", None),
        ("It sends 5 Mb s−1.", "megabit / second"),
        ("It moves at 5 ms−1.", "meter / second"),
        ("<p>It took 5 min<sup>a</sup>.</p>", "minute"),
        ("<p>It is at 37<sup>o</sup>C.</p>", "degree_Celsius"),
        ("<p>It is 0.04 m<sub>J</sub>.</p>", None),
    ],
)
def test_the_sense_of_a_unit(fast, text, unit):
    assert set(units(fast(text))) - {None} == {unit} - {None}


def test_a_quantity_crosses_a_line_break_but_no_block(fast):
    assert found(fast("It is about\n5\nmm long.")) == [("about\n5\nmm", 5)]
    table = fast("<table><tr><td>5</td><td>mm</td><td>-2</td><td>3.4</td><td>Steel</td></tr></table>")
    assert found(table) == [("5", 5), ("-2", -2), ("3.4", 3.4)]


def test_a_norwegian_article_counts_only_before_a_measure(preset):
    assert found(preset("nb")("Under en samtale satt en person i en time ved flere tusen bøker.")) == [("en time", 1)]


def test_given_sentence_starts_are_kept(blank):
    words = ["It", "was", "5", "m", "is", "mass"]
    doc = blank(Doc(blank.vocab, words, sent_starts=[True, False, False, True, False, False]))
    assert found(doc) == [("5", 5)]


def test_an_empty_doc_has_none(blank):
    assert found(blank("")) == []


def test_a_term_keeps_its_digits_and_its_words_but_not_a_unit():
    nlp = spacy_techtext.load("fast")
    nlp.get_pipe("techtext_lexicon").add_entries({"form": form} for form in ["alloy 7075", "bar stock", "day"])
    doc = nlp("Cut 3 bar stock of alloy 7075 at 2 kg/day.")
    assert (found(doc), units(doc)) == ([("3", 3), ("2 kg/day", 2)], [None, "kilogram / day"])


def test_items_have_each_number_and_unit(fast):
    items = fast("from 500 m to 1.2 ± 0.1 km")._.items
    assert [item.value for item in items if item.value] == [500, "meter", 1.2, 0.1, "kilometer"]


def test_the_decimal_mark_is_a_setting():
    nlp = spacy.blank("en")
    nlp.add_pipe("techtext_subgrammar", config={"decimal": ","})
    assert found(nlp("It is 1,250 m or else 1.250 kg.")) == [("1,250 m", 1.25), ("1.250 kg", 1250)]
    nlp.replace_pipe("techtext_subgrammar", "techtext_subgrammar", config={"decimal": ";"})
    with pytest.raises(ValueError, match="the setting decimal"):
        nlp.initialize()


def test_the_scorer_counts_spans_and_values(blank):
    commas = spacy.blank("en")
    commas.add_pipe("techtext_subgrammar", config={"decimal": ","})
    text = "It is 1,250 m long, weighs 3 kg, and is 2,5 m wide."
    scores = blank.evaluate([Example(blank.make_doc(text), commas(text))])
    assert (scores["quantities_p"], scores["quantities_r"]) == (1, pytest.approx(2 / 3))
    assert scores["quantities_values_f"] == pytest.approx(0.4)


def test_a_long_list_is_one_quantity(fast):
    assert [each[1:] for each in found(fast("1, " * 2000 + "and 2 mm"))] == [(1,) * 2000 + (2,)]
