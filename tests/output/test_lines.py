"""The outputs that are read line by line: text, CoNLL-U and the summary."""

from spacy.tokens import Doc
from spacy.training.converters import conllu_to_docs
from spacy.vocab import Vocab

from spacy_techtext.output import to_conllu, to_summary, to_text


def test_text_has_a_sentence_a_line_with_its_scripts(fast):
    doc = fast("<h1>Gas</h1><p>It held CO<sub>2</sub>. It covered\n5 m<sup>2</sup>.</p>")
    assert to_text(doc) == "Gas\nIt held CO₂.\nIt covered 5 m².\n"
    assert to_text(fast("A line that is\nwrapped. Another.\n")) == "A line that is wrapped.\nAnother.\n"
    assert to_text(fast(" \n")) == ""


def test_text_is_corrected(scan):
    assert to_text(scan) == "The valve was opened and the pressure of the water was measured.\n"


def test_spacy_reads_the_conllu(article):
    (again,) = conllu_to_docs(to_conllu(article, "a"), n_sents=10_000, no_print=True)

    def described(doc):
        return [[(t.text, t.tag_, t.pos_, t.lemma_) for t in sent if not t.is_space] for sent in doc.sents]

    assert described(again) == described(article)
    assert [(e.text, e.label_) for e in again.ents] == [(e.text, e.label_) for e in article.ents]


def test_conllu_numbers_a_parse_without_its_white_space():
    words, heads, deps = ["It", "\n", "runs", "."], [2, 2, 2, 1], ["nsubj", "dep", "ROOT", "punct"]
    doc = Doc(Vocab(), words, [False] * 4, heads=heads, deps=deps)
    rows = [line.split("\t") for line in to_conllu(doc).splitlines() if line[:1].isdigit()]
    assert [row[6:8] for row in rows] == [["2", "nsubj"], ["0", "root"], ["2", "punct"]]
    assert [row[9] for row in rows] == ["TokenRange=0:2", "SpaceAfter=No|TokenRange=3:7", "TokenRange=7:8"]


def test_conllu_is_in_nfc_and_its_ranges_are_the_texts(fast):
    lines = to_conllu(fast("The cafe\u0301 opened."), "e\u0301").splitlines()
    assert (lines[0], lines[3]) == ("# newdoc id = é", "# text = The café opened.")
    assert (lines[5].split("\t")[1], lines[5].split("\t")[9]) == ("café", "TokenRange=4:9")


def test_summary_counts_each_layer_and_shows_values(fast):
    lines = to_summary(fast("It took 2 min, 2 min more, and " + ", then ".join(f"{n} kg" for n in range(10))), "a")
    assert "Quantities (12)\n  2 min  2 minute (120 s)  ×2\n" in lines
    assert lines.endswith("  and 3 more\n")


def test_summary_keeps_control_characters_from_the_terminal(fast):
    assert "\x1b" not in to_summary(fast("<html><title>A \x1b[2J title</title><p>Text.</p></html>"), "\x1b[31m")
