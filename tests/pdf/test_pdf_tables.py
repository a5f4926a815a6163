"""Tables from rules and from alignment."""

from itertools import pairwise

import pytest
from pdf.pages import BOLD, HEIGHT, LEFT, PROSE, SENTENCE, Pages, grids, texts

ROWS = [["Sample", "Mass (g)", "Depth (mm)"], ["Oak", "1.5", "20"], ["Ash", "", "31"], ["Elm", "2.25", "42"]]
MORE = [["Fir", "3.5", "53"], ["Yew", "4.5", "64"], ["Box", "5.5", "75"]]
WALLS = (46, 145, 215, 290)


def captioned(pdf, y, caption="*{Table 1.} The pieces."):
    return pdf.lines(LEFT, y, [caption], size=9)


@pytest.mark.parametrize(
    ("rules", "walls"), [((), ()), ((290, 304, 347), ()), ((290, 304, 318, 332, 346), WALLS)], ids=str
)
def test_a_table_with_its_caption_and_note(read_file, rules, walls):
    pdf = captioned(Pages().lines(LEFT, 200), 282).rows(300, ROWS).rules(*rules).walls(walls, 290, 346)
    doc = read_file(pdf.lines(LEFT, 358, ["^{a} All of the pieces were weighed when dry."], size=8).lines(LEFT, 400))
    table = doc.spans["tables"][0]._.table
    assert grids(doc) == [ROWS]
    assert (table.header_rows, table.caption, len(table.notes)) == (1, "The pieces.", 1)
    assert texts(doc, "paragraph") == [SENTENCE] * 2
    assert [(q.text, q._.quantity.unit) for q in doc.spans["quantities"] if q._.cell][:2] == [
        ("1.5", "gram"),
        ("20", "millimeter"),
    ]


def test_a_header_spans_the_columns_over_its_rule(read_file):
    pdf = (
        Pages().lines(LEFT, 200).rows(286, [["Size"]], [195]).rules(290, left=148).rows(300, ROWS).rules(276, 304, 347)
    )
    assert grids(read_file(pdf)) == [[["Sample", "Size", "Size"], *ROWS]]


def test_a_cell_may_have_several_lines(read_file):
    rows = [["Part", "Torque", "Remark"], ["Bolt", "14", "Tighten in"], ["", "", "three passes"], ["Nut", "9", "Dry"]]
    pdf = Pages().lines(LEFT, 200).rows(300, rows).rules(290, 304, 332, 346).walls(WALLS, 290, 346)
    assert grids(read_file(pdf)) == [[rows[0], ["Bolt", "14", "Tighten in three passes"], rows[3]]]


def test_in_a_striped_table_a_value_keeps_its_column(read_file):
    rows = [*ROWS, *MORE]
    pdf = Pages().lines(LEFT, 200)
    pdf.canvas.setFillGray(0.9)
    for index in (1, 3, 5):
        for left, right in pairwise(WALLS):
            pdf.canvas.rect(left, HEIGHT - 304 - 14 * index, right - left, 14, stroke=0, fill=1)
    pdf.canvas.setFillGray(0)
    assert grids(read_file(pdf.rows(300, rows))) == [rows]


@pytest.mark.parametrize("caption", ["", "*{Table 1.} Cont.", "*{Table 1.} The pieces. /{(Continued)}"])
def test_a_table_goes_on_over_a_page_without_its_repeated_header(read_file, caption):
    pdf = captioned(Pages().lines(LEFT, 200), 582).rows(600, ROWS).rules(590, 604, 647).turn()
    captioned(pdf, 182, caption).rows(200, [ROWS[0], *MORE]).rules(190, 204, 247)
    assert grids(read_file(pdf)) == [ROWS + MORE]


def test_a_caption_or_a_last_row_may_stand_alone_on_its_page(read_file):
    pdf = captioned(Pages().lines(LEFT, 200), 660).turn().rows(200, ROWS).rules(190, 204).turn()
    doc = read_file(pdf.rows(200, MORE[:1]).lines(LEFT, 260))
    assert grids(doc) == [ROWS + MORE[:1]]
    assert doc.spans["tables"][0]._.table.caption == "The pieces."


def test_a_heading_parts_two_tables(read_file):
    pdf = Pages().lines(LEFT, 200).rows(300, ROWS).rules(290, 304, 347).lines(LEFT, 372, ["Soft woods"], BOLD)
    doc = read_file(pdf.rows(400, [ROWS[0], *MORE]).rules(390, 404, 447).lines(LEFT, 480))
    assert grids(doc) == [ROWS, [ROWS[0], *MORE]]
    assert texts(doc, "heading") == ["Soft woods"]


def test_a_table_on_its_side(read_file):
    pdf = Pages().lines(LEFT, 200).turn()
    pdf.canvas.translate(HEIGHT, 0)
    pdf.canvas.rotate(90)
    assert grids(read_file(captioned(pdf, 282).rows(300, ROWS).rules(290, 304, 347))) == [ROWS]


def test_numbers_that_make_no_grid_are_cells_and_no_paragraph(read_file):
    pdf = Pages().lines(LEFT, 200)
    for index in range(9):
        pdf.line(60 + index * 53 % 200, 300 + 9 * index, f"{index}.5", size=8)
    doc = read_file(pdf)
    assert texts(doc, "paragraph") == [SENTENCE]
    assert sorted(" ".join(texts(doc, "cell")).split()) == [f"{index}.5" for index in range(9)]


def test_wide_spaces_that_align_in_a_justified_paragraph_make_no_table(read_file):
    pdf = Pages()
    right = pdf.line(LEFT, 200, PROSE[0])
    loose = [("Mg0.5Ce0.2Zr1.8(PO4)3", "and", "with"), ("Mg0.5Si0.2Zr1.8(PO4)3", "or", "with")] * 2
    pdf.rows(212, loose, (LEFT, 200, right - 17.8), size=10, pitch=12).lines(LEFT, 260, PROSE[3:])
    doc = read_file(pdf)
    assert grids(doc) == []
    assert texts(doc, "paragraph") == [" ".join([PROSE[0], *map(" ".join, loose), PROSE[3]])]
