"""Reading order, page furniture and the roles of blocks."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pdf.pages import BOLD, HEIGHT, ITALIC, LEFT, PROSE, RIGHT, ROMAN, SENTENCE, Pages, blocks, grids, texts

import spacy_techtext

OTHER = (
    "Nothing else was done to them until the end of the trial,",
    "when all were burnt and the ash was kept for later study.",
)
ENTRIES = (
    ("Abel, A. and Baker, B. (2001). Boxes that were never built", "and their uses. Invented Letters 4, 1-9."),
    ("Cole, C. (2005). A short note. Invented Letters 8, 12.",),
    ("Dunn, D. (2010). The weighing of imaginary pieces in air", "and in water. Fictional Press, Nowhere."),
)


def test_the_sample(fast):
    doc = fast(spacy_techtext.read("assets/papers/oxide-films.pdf"))
    assert doc._.format == "pdf"
    assert doc._.metadata == {
        "title": "Optical band gaps of sprayed oxide and sulfide films",
        "authors": ["Ada Example", "Ben Sample"],
        "identifiers": {"doi": "10.5555/invented.0103"},
        "year": 2024,
    }
    assert texts(doc, "heading") == ["Abstract", "1. Introduction", "2. Methods", "3. Results", "References"]
    assert grids(doc) == [
        [["Material", "Band gap (eV)", "Thickness (nm)"], ["SnO2", "3.62", "140"], ["CdS", "2.42", "95"]]
    ]
    assert len(texts(doc, "reference")) == 3
    assert "an invented sample" not in doc.text


def test_columns_are_read_in_turn_whatever_the_drawing_order(read_file):
    pdf = Pages().lines(RIGHT, 200, OTHER).lines(LEFT, 200)
    pdf.line(120, 100, "On the keeping of samples in closed boxes", BOLD, 18)
    assert blocks(read_file(pdf)) == [
        ("title", "On the keeping of samples in closed boxes"),
        ("paragraph", SENTENCE),
        ("paragraph", " ".join(OTHER)),
    ]


def test_a_paragraph_goes_on_across_a_column_a_page_and_a_float(read_file):
    pdf = Pages().lines(LEFT, 680, PROSE[:2]).lines(RIGHT, 680, PROSE[2:3]).turn()
    pdf.lines(LEFT, 300, ["*{Figure 1.} The box."], size=8).lines(LEFT, 340, PROSE[3:])
    assert blocks(read_file(pdf)) == [("paragraph", SENTENCE), ("caption", "Figure 1."), ("caption", "The box.")]


def test_columns_start_afresh_where_both_go_over_to_small_type(read_file):
    pdf = Pages().lines(LEFT, 150, PROSE[:2]).lines(LEFT, 260, ["References"], BOLD)
    pdf.lines(LEFT, 280, ["1. Abel, A. (2001). Boxes that were never built. Invented Letters 4, 1-9."], size=7)
    pdf.lines(RIGHT, 150, PROSE[2:])
    pdf.lines(RIGHT, 280, ["2. Cole, C. (2005). A short note on lids. Invented Letters 8, 12-13."], size=7)
    doc = read_file(pdf)
    assert [label for label, _ in blocks(doc)] == ["paragraph", "heading", "reference", "reference"]
    assert texts(doc, "paragraph") == [SENTENCE]


def test_running_heads_page_numbers_and_watermarks_are_dropped(read_file):
    pdf = Pages()
    for number in range(1, 5):
        pdf.lines(LEFT, 40, ["Abel and Baker" if number % 2 else "Invented Letters 4 (2001)"], size=8)
        pdf.lines(LEFT, 200).lines(280, 770, [f"Page {number} of 4"])
        pdf.canvas.rotate(45)
        pdf.line(300, HEIGHT, "DRAFT", size=70)
        pdf.turn()
    doc = read_file(pdf)
    assert blocks(doc) == [("paragraph", SENTENCE)] * 4
    assert doc._.metadata["year"] == 2001


def test_a_large_running_head_is_known_by_its_page_number(read_file):
    pdf = Pages()
    for number in range(1, 4):
        pdf.rows(50, [(str(number), "Abel and Baker")], (LEFT, 80), ITALIC, 14).lines(LEFT, 200).turn()
    assert read_file(pdf).text == "\n\n".join([SENTENCE] * 3)


def test_a_warning_that_opens_two_pages_is_kept(read_file):
    warning = "Switch off the mains before any cover is removed from the pump."
    pdf = Pages()
    for opening in ("Check the oil.", warning, "Drain the casing.", warning):
        pdf.lines(LEFT, 80, [opening]).lines(LEFT, 200).turn()
    assert read_file(pdf).text.count(warning) == 2


def test_line_numbers_are_dropped(read_file):
    pdf = Pages().rows(200, list(zip(map(str, range(41, 47)), PROSE + OTHER, strict=True)), (25, 60), size=10, pitch=24)
    assert read_file(pdf).text.split() == " ".join(PROSE + OTHER).split()


@pytest.mark.parametrize(
    ("headings", "path"),
    [
        ([("1 Trials", BOLD, 12), ("1.1 Boxes", BOLD, 10), ("1.1.1 Lids", ITALIC, 10)], None),
        ([("Methods", BOLD, 13), ("Boxes", BOLD, 10), ("Lids", ITALIC, 10)], None),
        ([(text, BOLD, 10) for text in ("I. AIMS", "II. TRIALS", "A. Boxes", "1. Lids")], slice(1, None)),
        ([("Methods", BOLD, 13), ("WARNING", BOLD, 10)], slice(1)),
    ],
)
def test_headings_have_levels(read_file, headings, path):
    pdf = Pages().lines(LEFT, 100, ["On the keeping of samples in closed boxes"], BOLD, 20)
    for index, (text, font, size) in enumerate(headings):
        pdf.lines(LEFT, 200 + 100 * index, [text], font, size).lines(LEFT, 220 + 100 * index)
    assert list(read_file(pdf)[-2:]._.section) == [text for text, _, _ in headings][path or slice(None)]


def test_a_heading_may_be_run_in_or_stand_over_a_small_letter(read_file):
    pdf = Pages().lines(LEFT, 600, ["*{Storage of samples.} They were all kept in a box until they had", *PROSE[1:]])
    pdf.lines(LEFT, 670, ["2.3 Description"], BOLD, 12).lines(LEFT, 690, ["boxctl opens the box and closes it."])
    assert texts(read_file(pdf), "heading") == ["Storage of samples.", "2.3 Description"]


def test_lists_footnotes_and_formulas(read_file):
    pdf = Pages().lines(LEFT, 200)
    pdf.rows(265, [("•", "Close the valve"), ("•", "Drain the casing"), ("2.", "Lift the lid.")], (55, 70), size=10)
    pdf.rows(340, [("/{m} = /{a} +", "", "(3)")], (110, 0, 280), size=10).lines(152, 333, ["2/{b}", "3/{c}"], pitch=1.4)
    pdf.lines(LEFT, 380).lines(LEFT, 697, ["1"], size=5.5).lines(62, 700, ["The box was made of oak."], size=8)
    assert blocks(read_file(pdf))[1:] == [
        ("item", "Close the valve"),
        ("item", "Drain the casing"),
        ("item", "2. Lift the lid."),
        ("formula", "m = a + 2b 3c (3)"),
        ("paragraph", SENTENCE),
        ("footnote", "1 The box was made of oak."),
    ]


def test_a_listing_keeps_its_lines_and_is_no_table(read_file):
    code = [("Box {",), ("", "width", "INTEGER,"), ("", "depth", "INTEGER,"), ("", "lid", "BOOLEAN"), ("}",)]
    doc = read_file(Pages().lines(LEFT, 100).lines(LEFT, 160).rows(230, code, (50, 62, 110), "Courier", 10, 12))
    assert texts(doc, "code") == ["Box {\n  width   INTEGER,\n  depth   INTEGER,\n  lid     BOOLEAN\n}"]
    assert grids(doc) == []


def test_dot_leaders_part_items(read_file):
    ratings = [f"Supply voltage {'.' * 60} 6 V", f"Storage temperature {'. ' * 22}150 °C"]
    doc = read_file(Pages().lines(LEFT, 200).lines(LEFT, 280, ratings))
    assert texts(doc, "item") == ["Supply voltage … 6 V", "Storage temperature … 150 °C"]
    assert [span.text for span in doc.spans["quantities"]][-2:] == ["6 V", "150 °C"]


@pytest.mark.parametrize("pitch", [12, 24])
@pytest.mark.parametrize("label", ["", "[{}] ", "{}. "])
def test_references_entry_by_entry(read_file, label, pitch):
    pdf = Pages().lines(
        LEFT,
        150,
        ["As Cole (2005) found, boxes with lids are the best of all." if not label else "Boxes are best [2]."],
    )
    pdf.lines(LEFT, 190, pitch=pitch / 10).lines(LEFT, 310, ["References"], BOLD, 12)
    y = 340
    for number, (first, *others) in enumerate(ENTRIES, 1):
        pdf.lines(LEFT, y, [label.format(number) + first]).lines(LEFT + 15, y + pitch, others)
        y += pitch * (1 + len(others))
    doc = read_file(pdf)
    assert texts(doc, "reference") == [label.format(n) + " ".join(lines) for n, lines in enumerate(ENTRIES, 1)]
    assert [doc._.bibliography[target].year for target in doc.spans["citations"][0]._.citation.targets] == [2005]


def test_a_section_named_references_may_hold_no_entries(read_file):
    pdf = Pages().lines(LEFT, 200).lines(LEFT, 280, ["References"], BOLD, 12)
    pdf.lines(LEFT, 300, ["None"], size=7).lines(LEFT, 330, ["*{Figure 1.} The box, with its lid."], size=9)
    assert read_file(pdf).text.endswith("References\n\nNone\n\nFigure 1.\n\nThe box, with its lid.")


def test_authors_side_by_side_over_their_addresses(read_file):
    pdf = Pages().lines(120, 100, ["On the keeping of samples in closed boxes"], BOLD, 18)
    places = (80, 250, 420)
    pdf.rows(140, [("Ada Example", "Ben Sample", "Cy Specimen")], places, size=12)
    pdf.rows(154, [["Box University"] * 3, ["a@example.org", "b@example.org", "c@example.org"]], places, pitch=12)
    doc = read_file(pdf.lines(LEFT, 230, ["Abstract"], BOLD).lines(LEFT, 250))
    assert doc._.metadata["authors"] == ["Ada Example", "Ben Sample", "Cy Specimen"]
    assert grids(doc) == []


def test_slides_keep_a_title_that_two_of_them_share(read_file):
    pdf = Pages()
    for title, point in (("A route to amides", ""), ("Results", "Yield rose"), ("Results", "Purity fell")):
        pdf.lines(LEFT, 70, [title], "Helvetica", 36)
        pdf.lines(LEFT, 200, [f"• {point} in all of the trials"] * bool(point), "Helvetica", 22).turn()
    assert [label for label, _ in blocks(read_file(pdf))] == ["title", "heading", "item", "heading", "item"]


def test_text_that_a_reader_cannot_see_is_left_out(read_file):
    pdf = Pages().lines(LEFT, 200).lines(700, 300, ["Off the page."])
    pdf.canvas.rect(40, HEIGHT - 410, 200, 25, fill=1)
    pdf.canvas.setFillColor("white")
    pdf.lines(LEFT, 300, ["White on white."]).lines(LEFT, 400, ["White on black."])
    assert read_file(pdf).text == f"{SENTENCE}\n\nWhite on black."


LINES = st.tuples(
    st.integers(20, 300),
    st.integers(130, 660),
    st.sampled_from([*PROSE, *ENTRIES[0], "References", "Table 1. Mass", "•", "1.", "(2)", "x = 3", "4.5", "Abstract"]),
    st.sampled_from([ROMAN, BOLD, ITALIC, "Courier"]),
    st.sampled_from([5, 8]),
)


@settings(max_examples=60)
@given(st.lists(LINES, min_size=1, max_size=25, unique_by=lambda line: line[1] // 9))
def test_no_letter_is_lost_or_doubled_in_any_arrangement(fast, tmp_path_factory, lines):
    pdf, path = Pages(), tmp_path_factory.getbasetemp() / "scattered.pdf"
    for x, y, *rest in lines:
        pdf.line(x * 0.8, y // 9 * 9, *rest)
    path.write_bytes(bytes(pdf))
    text = fast.make_doc(spacy_techtext.read(path)).text
    assert sorted(filter(str.isalpha, text)) == sorted(c for line in lines for c in line[2] if c.isalpha())


@pytest.mark.parametrize("font", [ROMAN, BOLD])
def test_the_signs_of_affiliations_are_no_citations(read_file, font):
    pdf = Pages().lines(120, 100, ["On the keeping of samples in closed boxes"], BOLD, 18)
    pdf.lines(120, 140, ["Ada Example^{1,2}, Ben Sample^{2} and Cy Specimen^{1}"], font, 12)
    pdf.lines(LEFT, 230, ["Abstract"], BOLD).lines(LEFT, 250).lines(LEFT, 400, ["Boxes keep the samples dry^{3,4}."])
    doc = read_file(pdf)
    assert [span.text for span in doc.spans["citations"]] == ["3,4"]
