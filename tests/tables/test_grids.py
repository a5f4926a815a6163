"""The grids of tables, their headers and their notes. All tables are invented."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.tokens import DocBin

import spacy_techtext


def html(*rows, head="", caption=""):
    """Cells are parted by |."""

    def row(cells, tag):
        return "<tr>" + "".join(f"<{tag}>{cell}</{tag}>" for cell in cells.split("|")) + "</tr>"

    opening = (caption and f"<caption>{caption}</caption>") + (head and row(head, "th"))
    return f"<table>{opening}{''.join(row(own, 'td') for own in rows)}</table>"


def grid(table):
    return [[cell and cell.text for cell in row] for row in table.rows]


def cell_of(doc, text):
    start = doc.text.index(text)
    return doc.char_span(start, start + len(text), alignment_mode="expand")._.cell


def headers(doc, text):
    cell = cell_of(doc, text)
    return [span.text for span in cell.column_headers], [span.text for span in cell.row_headers]


CALS = """<?xml version="1.0"?><!DOCTYPE book PUBLIC "-//OASIS//DTD DocBook XML V4.5//EN" "docbookx.dtd"><book>
<table id="t1"><title>Rain</title><tgroup cols="3">
<colspec colname="a"/><colspec colname="b"/><colspec colname="c"/><spanspec spanname="bc" namest="b" nameend="c"/>
<thead><row><entry morerows="1">Site</entry><entry spanname="bc">Rain</entry></row>
<row><entry>May</entry><entry>June</entry></row></thead>
<tfoot><row><entry namest="a" nameend="c">Invented.</entry></row></tfoot>
<tbody><row><entry>Coast</entry><entry colname="c">48</entry></row></tbody></tgroup></table></book>"""


def test_a_cals_table_survives_storing(fast):
    (doc,) = DocBin().from_bytes(DocBin(docs=[fast(CALS)], store_user_data=True).to_bytes()).get_docs(fast.vocab)
    table = doc.spans["tables"][0]._.table
    assert grid(table) == [["Site", "Rain", "Rain"], ["Site", "May", "June"], ["Coast", None, "48"]]
    assert (table.id, table.caption, table.header_rows, table.notes) == ("t1", "Rain", 2, ("Invented.",))
    assert (cell_of(doc, "48").row, cell_of(doc, "48").column) == (2, 2)
    assert headers(doc, "48") == (["Rain", "June"], ["Coast"])


def test_undeclared_headers_caption_and_notes(fast):
    table = html("Wood|Height|Age", "|m|years", "Oak|31*|90", "Pine|24<sup>a</sup>|60")
    doc = fast(f"<p>Table 3: Trees</p>{table}<p>* Felled.</p><p><sup>a</sup> Guessed.</p><p>Prose goes on.</p>")
    table = doc.spans["tables"][0]._.table
    assert (table.label, table.caption, table.header_rows) == ("Table 3", "Trees", 2)
    assert (cell_of(doc, "31").notes, cell_of(doc, "24").notes) == (("* Felled.",), ("a Guessed.",))
    assert doc[-2:]._.cell is doc[-2:]._.table is None


def test_a_sentence_about_a_table_is_not_its_caption(fast):
    doc = fast("<p>Table 3 shows trees.</p>" + html("Oak|31", head="Wood|Age"))
    assert doc.spans["tables"][0]._.table.label is None


def test_group_rows_indents_and_blank_labels(fast):
    rows = ["Cereals||", "&emsp;Rye|Clay|11", "|Sand|12", "Beets|Loam|13", "Roots||", "Swede|Peat|14"]
    doc = fast(html(*rows, head="Crop|Soil|Yield"))
    assert [headers(doc, number)[1] for number in ("11", "12", "13", "14")] == [
        ["Cereals", "Rye", "Clay"],
        ["Cereals", "Rye", "Sand"],
        ["Beets", "Loam"],
        ["Roots", "Swede", "Peat"],
    ]


def test_headers_in_the_middle_replace_those_above(fast):
    doc = fast(html("Oak|31|90", "|Mass (kg)|Girth (cm)", "Elm|700|210", head="Wood|Height (m)|Age (years)"))
    assert headers(doc, "700") == (["Mass (kg)"], ["Elm"])


def test_a_nested_table_is_one_of_its_own(fast):
    doc = fast(html(f"Oak|{html('Bark|7', head='Part|Share')}", head="Wood|Parts"))
    assert [len(span._.table.rows[0]) for span in doc.spans["tables"]] == [2, 2]
    assert headers(doc, "7") == (["Share"], ["Bark"])


def test_tables_for_layout_are_none(fast):
    prose = "This whole page is laid out with a table, as pages once were."
    for page in (html(f"Menu|{prose}"), html("<h1>Top</h1>|Logo", f"Menu|{prose}")):
        doc = fast(page)
        assert (len(doc.spans["tables"]), doc.spans["blocks"][-1].label_) == (0, "paragraph")
    assert not fast(html("a|b", "c|d").replace("<table", '<table role="presentation"')).spans["tables"]


def test_a_million_columns_are_refused(fast):
    with pytest.raises(spacy_techtext.LimitError, match=r"1,000,000 columns at line 2.*2,000.*max_table_columns"):
        fast('<table>\n<tr><td colspan="1000000">a</td></tr></table>')


SPANS = st.tuples(st.integers(1, 3), st.integers(1, 3))


@settings(max_examples=60)
@given(st.lists(st.lists(SPANS, min_size=2, max_size=4), min_size=1, max_size=5))
def test_rows_are_of_equal_length_and_each_cell_is_in_its_place(fast, rows):
    cells = (
        "".join(f'<td rowspan="{high}" colspan="{wide}">r{top}c{at}</td>' for at, (high, wide) in enumerate(row))
        for top, row in enumerate(rows)
    )
    doc = fast.make_doc(f"<table><caption>T</caption><tr>{'</tr><tr>'.join(cells)}</tr></table>")
    table = doc.spans["tables"][0]._.table
    assert len(table.rows) == len(rows)
    assert len(set(map(len, table.rows))) == 1
    for block in list(doc.spans["blocks"])[1:]:
        assert block._.cell.row == int(block.text[1])
        assert table.rows[block._.cell.row][block._.cell.column].text == block.text
