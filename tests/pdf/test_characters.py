"""Scripts, styles, hyphens, accents and symbol fonts."""

import re

import pytest
from pdf.pages import LEFT, PROSE, Pages, styled
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

pdfmetrics.registerFont(TTFont("Embedded", "Vera.ttf"))
FAMILY = b"BitstreamVeraSans-Roman"


def with_embedded_glyph(before, glyph, after, claimed, font_name="AdvP4C4E74"):
    """A line with one glyph in a font of its own, whose Unicode map gives the wrong character."""
    pdf = Pages().lines(LEFT, 200)
    pdf.line(pdf.line(pdf.line(LEFT, 300, before), 300, glyph, "Embedded"), 300, after)
    data, count = re.subn(rb"(?<=> <)%04X(?=>)" % ord(glyph), b"%04X" % ord(claimed), bytes(pdf))
    assert count == 1
    return data.replace(FAMILY, font_name.encode().ljust(len(FAMILY)))


def test_scripts_and_styles_come_from_the_glyphs(read_file):
    line = "The CO_{2} in /{E. coli} was *{high}: 4 × 10^{5} m^{2}, or more."
    doc = read_file(Pages().lines(LEFT, 200).lines(LEFT, 300, [line]))
    assert [styled(doc, style) for style in ("sub", "sup", "italic", "bold")] == [
        ["2"],
        ["5", "2"],
        ["E. coli"],
        ["high"],
    ]
    assert list(doc.spans["quantities"][-1]._.quantity.values) == [400_000]


def test_the_room_round_a_script_is_no_space(read_file):
    pdf = Pages().lines(LEFT, 200)
    pdf.line(pdf.line(pdf.line(LEFT, 300, "It covers 3 m") + 0.6, 300, "^{2}") + 1.8, 300, ". That is all.")
    assert read_file(pdf).text.endswith("3 m2. That is all.")


@pytest.mark.parametrize(
    ("end", "start", "elsewhere", "joined"),
    [
        ("tempera-", "ture", "", "temperature"),
        ("self-", "priming", "", "self-priming"),
        ("co-", "operation", "co-operation", "co-operation"),
        ("co-", "operation", "cooperation", "cooperation"),
        ("zeolo-", "brine", "zeolobrine", "zeolobrine"),
        ("pre-", "and", "", "pre- and"),
        ("IL-", "6", "", "IL-6"),
        ("10–", "20", "", "10–20"),
        ("https://example.org/a-", "b", "", "https://example.org/a-b"),
    ],
)
def test_line_end_hyphens(read_file, end, start, elsewhere, joined):
    lines = [f"All of the trials that we made last year were about {end}", f"{start} trials and nothing else."]
    doc = read_file(Pages().lines(LEFT, 200, lines).lines(LEFT, 300, [f"We like {elsewhere} best."]))
    assert f"about {joined} trials" in doc.text


def test_ligatures_and_loose_accents_are_composed(read_file):
    pdf = Pages().lines(LEFT, 200, PROSE, "Embedded")
    x = pdf.line(LEFT, 300, "The ﬁrst ﬂask is M", "Embedded")
    pdf.line(x + 0.6, 300, "¨", "Embedded")
    pdf.line(x, 300, "uller's.", "Embedded")
    assert read_file(pdf).text.endswith("The first flask is Müller's.")


@pytest.mark.parametrize(
    ("before", "glyph", "after", "claimed"),
    [
        ("We had n", "=", "30 mice.", "5"),
        ("It fell to ", "−", "2.6 mV.", "2"),
        ("Add 5 ", "µ", "L of it.", "l"),
        ("It was 7.1", "±", "0.2 g.", "6"),
    ],
)
def test_a_symbol_that_claims_to_be_a_digit_or_letter_is_mended(read_file, before, glyph, after, claimed):
    text = read_file(with_embedded_glyph(before, glyph, after, claimed)).text
    assert text.replace("μ", "µ").endswith(before + glyph + after)


def test_the_standard_symbol_font(read_file):
    pdf = Pages().lines(LEFT, 200)
    pdf.line(pdf.line(pdf.line(LEFT, 300, "The gap is "), 300, "≤", "Symbol"), 300, "3 mm.")
    doc = read_file(pdf)
    assert doc.spans["quantities"][-1].text == "≤3 mm"


def test_a_glyph_that_cannot_be_named_is_replaced_with_a_warning(read_file):
    with pytest.warns(UserWarning, match=r"paper.pdf, page 1: .*U\+FFFD \(1, in AdvP4C4E74\)"):
        doc = read_file(with_embedded_glyph("We had n", "◊", "30 mice.", "5"))
    assert doc.text.endswith("We had n\ufffd30 mice.")


def test_markup_on_the_page_stays_text(read_file):
    line = 'Write <b at="1">x</b> &amp; then stop.'
    doc = read_file(Pages().lines(LEFT, 200).lines(LEFT, 300, [line]))
    assert doc.text.endswith(line)
    assert styled(doc, "bold") == []
    assert [round(box.bottom) for box in doc[-2:]._.boxes] == [302]
