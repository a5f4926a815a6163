import pytest

import spacy_techtext


def forms(owner):
    return [item.form for item in owner._.items]


def test_the_stream_of_a_marked_up_sentence():
    nlp = spacy_techtext.load("fast")
    nlp.get_pipe("techtext_lexicon").add_entries([{"form": "<GK>b</GK>-zorbol ester", "category": "DRUG"}])
    doc = nlp("<U.S>Add 2.5&times;10<SUP>3</SUP> mg/kg <GK>b</GK>-zorbol\n ester and XQ-7<RB>4</RB>.</U.S>")
    assert forms(doc) == ["Add", "$num$", "mg/kg", "β-zorbol ester", "and", "XQ-7", "$bibref$", "."]
    _, number, unit, term, _, unknown, citation, _ = doc._.items
    assert (number.value, number.span._.markup) == (2500, "2.5&times;10<SUP>3</SUP>")
    assert (term.value.category, unknown.value, list(citation.value.keys)) == ("DRUG", None, ["4"])
    assert unit.value == doc.spans["quantities"][0]._.quantity.unit


def test_any_number_is_a_number(fast):
    doc = fast("In 1987 it took 3–4 h.")
    assert forms(doc) == ["In", "$num$", "it", "took", "$num$", "–", "$num$", "h", "."]
    assert [item.value for item in doc._.items if item.form == "$num$"] == [1987, 3, 4]


def test_sentences_share_out_the_items(fast):
    doc = fast("Add sodium\nchloride.  Stir for 5 h.\n")
    assert [forms(sentence) for sentence in doc.sents] == [
        ["Add", "sodium chloride", "."],
        ["Stir", "for", "$num$", "h", "."],
    ]
    assert forms(fast("")) == forms(fast(" \n")) == []


def test_items_follow_later_components(fast):
    doc = fast.make_doc("Add sodium chloride")
    assert len(doc._.items) == 3
    assert len(fast(doc)._.items) == 2


def test_rules_hide_and_supply_items(tmp_path):
    rules = tmp_path / "edit.rules"
    rules.write_text('rule drop: x="kindly" => hide(x)\nrule add: "valves" x="opened" => supply("were", x, tag=VBD)\n')
    nlp = spacy_techtext.load("fast")
    nlp.add_pipe("techtext_patterns", config={"rules": [str(rules)]})
    doc = nlp("Stop kindly. The valves opened.")
    assert [forms(sentence) for sentence in doc.sents] == [["Stop", "."], ["The", "valves", "were", "opened", "."]]
    assert len(doc._.items[4].span) == 0


@pytest.mark.parametrize(
    ("text", "unknown"),
    [
        ("The zorbulase cut it.", [("zorbulase", "word")]),
        ("We recieved it.", [("recieved", "word")]),
        ("Both XQ-7 and β-zorbin are QZ-dependent.", [(w, "notation") for w in ("XQ-7", "β-zorbin", "QZ")]),
        ("The SET domain of p53 binds.", [("SET", "notation"), ("p53", "notation")]),
        ("Mary didn't reanalyse the colours, e.g. in London's 2nd lab, unsurprisingly.", []),
        ("DO NOT OPEN THE LID.", []),
        ("Add 5 mM NaCl and EDTA (Zorbsky et al., 2001; see Fig. S2 and https://example.org/zq).", []),
    ],
)
def test_what_is_unknown(fast, text, unknown):
    doc = fast(text)
    assert [(span.text, span.label_) for span in doc.spans["unknown"]] == unknown


def test_other_languages_have_only_unknown_notation(preset):
    doc = preset("nb")("Pumpen XQ7 lekker.")
    assert [span.text for span in doc.spans["unknown"]] == ["XQ7"]
