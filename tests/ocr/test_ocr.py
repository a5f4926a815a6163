"""Repairing scanned text, before and after learning."""

from pathlib import Path

import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st

import spacy_techtext

SCAN = Path(__file__).parents[2] / "assets" / "scan.txt"


def taught(texts, language="en", **config):
    nlp = spacy.blank(language)
    nlp.add_pipe("techtext_ocr", config=config).learn(map(nlp.make_doc, texts))
    return nlp


@pytest.mark.parametrize(
    ("scanned", "printed"),
    [
        ("The rnachine was cleaned.", "The machine was cleaned."),
        ("The govemment agreed.", "The government agreed."),
        ("The resnlts are shown.", "The results are shown."),
        ("It was a succss.", "It was a success."),
        ("The tempeerature rose.", "The temperature rose."),
        ("The pumpwas stopped.", "The pump was stopped."),
        ("The temp erature rose.", "The temperature rose."),
        ("The tempera^ture rose.", "The temperature rose."),
        ("Clean the ﬁlter.", "Clean the filter."),
        ("The preſſure of the ſteam was ob-\nſerved.", "The pressure of the steam was observed."),
        ("WARNlNG: THE MAlN SWlTCH lS ON.", "WARNING: THE MAIN SWITCH IS ON."),
        ("Turn the SWlTCH on the AlN plate.", "Turn the SWITCH on the AlN plate."),
        ("CHECK THE OlL, HCl AND AlN.", "CHECK THE OIL, HCl AND AlN."),
        ("The water evapo-\nrated.", "The water evaporated."),
        ("It is a well-\nknown fact.", "It is a well-known fact."),
        ("Tlie pump is off.", "The pump is off."),
    ],
)
def test_each_kind_of_error(preset, scanned, printed):
    doc = preset("ocr")(scanned)
    assert (doc.text, doc._.corrected) == (scanned, printed)


@pytest.mark.parametrize(
    "text",
    [
        "It cost 1O5 dollars in 19B4.",
        "Order part QX-7rn from lot b1k.",
        "Mr. Tirnothe wrote to Harnsworth.",
        "Dephosphorylated kinesins were immunoblotted.",
        "We studied pre- and postnatal growth.",
        "<p>Call <code>tlie_resnlts</code> first.</p>",
    ],
)
def test_numbers_codes_names_and_rare_words_stay(preset, text):
    doc = preset("ocr")(text)
    assert doc._.corrected == doc.text


def test_later_components_see_the_repaired_word(preset):
    doc = preset("ocr")("The cells were incnbated in sodium chlonde for 5 min.")
    assert (doc[3].norm_, doc[3].lemma_, doc[3].tag_) == ("incubated", "incubate", "VBN")
    assert [span.text for span in doc.spans["terms"]] == ["sodium chlonde"]
    assert [frame.type for frame in doc._.frames] == ["incubate"]


def test_the_threshold_keeps_doubtful_corrections_out(preset):
    doc = preset("ocr")("The tirne of the pumpwas noted by tlie cleik.")
    confidences = sorted(span._.confidence for span in doc.spans["corrections"])
    threshold = (confidences[0] + confidences[-1]) / 2
    strict = spacy_techtext.load("ocr", enable="techtext_ocr", config={"components.techtext_ocr.threshold": threshold})
    doc = strict(doc.text)
    kept = sorted(span._.confidence for span in doc.spans["corrections"])
    assert kept == [confidence for confidence in confidences if confidence >= threshold] != confidences


@pytest.mark.parametrize("setting", [{"threshold": 1.5}, {"direct": -1}, {"min_length": 0}])
def test_a_setting_out_of_range_is_named(setting):
    with pytest.raises(ValueError, match=f"the setting {next(iter(setting))} of techtext_ocr must be"):
        spacy.blank("en").add_pipe("techtext_ocr", config=setting)


def test_a_faulty_table_is_reported(tmp_path):
    (tmp_path / "looks.toml").write_text('alike = ["s f"]\nsuffix = "en"', "utf8")
    with pytest.raises(ValueError, match=r"looks\.toml, line 2: unknown key 'suffix'"):
        spacy_techtext.load("ocr", config={"components.techtext_ocr.tables": [str(tmp_path / "looks.toml")]})


def test_a_name_changes_only_on_the_evidence_of_the_corpus(preset):
    text = "Then Wunt1 and Wuntl were expressed."
    assert preset("ocr")(text)._.corrected == text
    nlp = taught([f"We found Wunt1 in {place}." for place in ["skin", "bone", "liver", "blood", "muscle"] * 3])
    assert nlp(text)._.corrected == "Then Wunt1 and Wunt1 were expressed."


@pytest.mark.parametrize(
    ("language", "frame", "word", "scanned", "printed"),
    [
        ("de", "Das {} klemmt.", "Absperrventil", "Das Absperrveutil ist nicbt zu.", "Das Absperrventil ist nicht zu."),
        ("es", "Revise la {}.", "turbobomba", "La turbobomha da presién.", "La turbobomba da presión."),
        ("xx", "Kwa {} moja.", "zorbulata", "Na zorbuiata saba.", "Na zorbulata saba."),
    ],
)
def test_learning_works_in_any_language(language, frame, word, scanned, printed):
    doc = taught([frame.format(word)] * 6, language)(scanned)
    assert (doc._.corrected, doc[1]._.prototype) == (printed, word.lower())


def test_a_quoted_tag_stays():
    nlp = taught(["Small capitals open with <CAPS> and close with <ICAPS> here."] * 6)
    assert nlp("They close with </CAPS> here.")._.corrected == "They close with </CAPS> here."


WORD_PIECES = ["tlie", "rn", "ach", "ine", "ﬁ", "1", "I", "the", "was", "temp", "erature", "é"]


@settings(max_examples=60)
@given(st.lists(st.sampled_from([*WORD_PIECES, *"-,.^  \n"])))
def test_the_corrected_text_is_the_text_with_the_corrections_applied(preset, pieces):
    doc = preset("ocr")(text := "".join(pieces))
    for span in reversed(list(doc.spans["corrections"])):
        assert 0.5 <= span._.confidence <= 1
        text = text[: span.start_char] + span._.correction + text[span.end_char :]
    assert (doc.text, doc._.corrected) == ("".join(pieces), text)


def test_learn_saves_a_pipeline_and_adds_to_it(techtext, tmp_path):
    assert techtext("learn", SCAN, "-o", "boilers").returncode == 0
    (tmp_path / "more.txt").write_text("Oil the quenchomat. " * 6, "utf8")
    assert techtext("learn", "more.txt", "--pipeline", "boilers", "-o", "boilers").returncode == 0
    doc = spacy.load(tmp_path / "boilers")("Oil the zorbuiator and the quenchornat.")
    assert doc._.corrected == "Oil the zorbulator and the quenchomat."


def test_learn_refuses_a_folder_that_is_not_ours_and_empty_input(techtext, tmp_path):
    (tmp_path / "empty.txt").write_text("\n", "utf8")
    assert "is not a saved pipeline" in techtext("learn", SCAN, "-o", ".").stderr
    assert "found no text to learn from in empty.txt" in techtext("learn", "empty.txt", "-o", "new").stderr
    assert not (tmp_path / "new").exists()


def hocr(text, confidences):
    words = (
        f"<span class='ocrx_word' title='x_wconf {percent}'>{word}</span>"
        for word, percent in zip(text.split(), confidences, strict=True)
    )
    return f"<html><body><div class='ocr_page'><span class='ocr_line'>{' '.join(words)}</span></div></body></html>"


def test_the_engines_confidence_decides_a_doubtful_word(preset):
    nlp, text = preset("ocr"), "The pistan was cleaned today."
    corrected = [nlp(hocr(text, [95, percent, 96, 90, 95]))._.corrected for percent in (30, 96)]
    assert corrected == ["The piston was cleaned today.", text]


@pytest.mark.parametrize("percent", [0, 100])
def test_one_confidence_for_all_words_says_nothing(preset, percent):
    text = "The resnlts are shown."
    docs = [preset("ocr")(source) for source in (text, hocr(text, [percent] * 4))]
    plain, marked = ([span._.confidence for span in doc.spans["corrections"]] for doc in docs)
    assert plain == marked != []


def test_learning_finds_the_long_s_read_as_f():
    page = "The veffel was clofed, and the preffure of the fteam was obferved to rife. Moft of thefe refults are fmall."
    assert taught([page])("The preffure in the veffel.")._.corrected == "The pressure in the vessel."
