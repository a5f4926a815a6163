"""Word files, built here from the XML that Word and LibreOffice write."""

import zipfile

import pytest

import spacy_techtext

W = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
LINK = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/"
PARTS = {
    "styles": '<w:style w:styleId="berschrift1"><w:name w:val="heading 1"/></w:style>'
    '<w:style w:styleId="Own"><w:name w:val="Own"/><w:basedOn w:val="berschrift1"/></w:style>'
    '<w:style w:styleId="Titel"><w:name w:val="Title"/></w:style>'
    '<w:style w:styleId="Beschriftung"><w:name w:val="caption"/></w:style>'
    '<w:style w:styleId="Verzeichnis1"><w:name w:val="toc 1"/></w:style>'
    '<w:style w:styleId="Up"><w:name w:val="Up"/><w:rPr><w:vertAlign w:val="superscript"/></w:rPr></w:style>',
    "numbering": '<w:abstractNum w:abstractNumId="0">'
    '<w:lvl w:ilvl="0"><w:start w:val="3"/><w:numFmt w:val="decimal"/><w:lvlText w:val="%1."/></w:lvl>'
    '<w:lvl w:ilvl="1"><w:numFmt w:val="bullet"/></w:lvl></w:abstractNum>'
    '<w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>',
    "footnotes": '<w:footnote w:id="7"><w:p><w:r><w:footnoteRef/></w:r>'
    "<w:r><w:t> When dry.</w:t></w:r></w:p></w:footnote>",
    "comments": "<w:comment><w:p><w:r><w:t>Check this.</w:t></w:r></w:p></w:comment>",
    "header": "<w:p><w:r><w:t>Draft</w:t></w:r></w:p>",
}


def run(text, settings=""):
    return f"<w:r><w:rPr>{settings}</w:rPr><w:t>{text}</w:t></w:r>"


def paragraph(content, style="", settings=""):
    content = content if content.startswith("<") else run(content)
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{settings}</w:pPr>{content}</w:p>'


def numbered(level):
    return f'<w:numPr><w:ilvl w:val="{level}"/><w:numId w:val="1"/></w:numPr>'


def cell(text, settings=""):
    return f"<w:tc><w:tcPr>{settings}</w:tcPr>{paragraph(text)}</w:tc>"


@pytest.fixture
def write(tmp_path):
    def write(*body, prolog=""):
        with zipfile.ZipFile(tmp_path / "note.docx", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(
                "word/document.xml", f"{prolog}<w:document {W}><w:body>{''.join(body)}</w:body></w:document>"
            )
            links = "".join(f'<Relationship Type="{LINK}{name}" Target="{name}.xml"/>' for name in PARTS)
            archive.writestr("word/_rels/document.xml.rels", f"<Relationships>{links}</Relationships>")
            for name, content in PARTS.items():
                archive.writestr(f"word/{name}.xml", f"<w:{name} {W}>{content}</w:{name}>")
        return tmp_path / "note.docx"

    return write


@pytest.fixture
def word(fast, write):
    return lambda *body: fast(spacy_techtext.read(write(*body)))


def blocks(doc):
    return [(block.label_, block.text) for block in doc.spans["blocks"]]


def quantities(doc):
    return [(span._.quantity.values, span._.quantity.unit) for span in doc.spans["quantities"]]


def test_blocks_come_from_styles_in_any_language(word):
    doc = word(
        paragraph("Tun &amp; rake", "Titel"),
        paragraph("Cleaning 1", "Verzeichnis1"),
        paragraph("Cleaning", "Own", numbered(0)),
        paragraph("Open it.", settings=numbered(0)),
        paragraph("Slowly.", settings=numbered(1)),
        paragraph(run("Weigh it.") + '<w:r><w:footnoteReference w:id="7"/></w:r>'),
    )
    assert (doc._.format, doc._.metadata) == ("docx", {"title": "Tun & rake"})
    assert blocks(doc) == [
        ("title", "Tun & rake"),
        ("heading", "3. Cleaning"),
        ("item", "Open it."),
        ("item", "Slowly."),
        ("paragraph", "Weigh it.1"),
        ("footnote", "1 When dry."),
    ]
    assert [(span.text, span._.crossref.kind) for span in doc.spans["crossrefs"]] == [("1", "footnote")]


def test_bold_lines_are_headings_where_no_style_is_used(word):
    assert blocks(word(paragraph(run("Methods", "<w:b/>")), paragraph("We stirred."))) == [
        ("heading", "Methods"),
        ("paragraph", "We stirred."),
    ]


def test_scripts_and_the_symbol_font_give_the_right_values(word):
    power = run("−", '<w:rStyle w:val="Up"/>') + run("3", '<w:vertAlign w:val="superscript"/>')
    micro = run("m", '<w:rFonts w:ascii="Symbol"/>')
    degree = '<w:r><w:sym w:font="Symbol" w:char="F0B0"/></w:r>'
    doc = word(paragraph(run("Add 2 × 10") + power + run(" g to 5 ") + micro + run("l at 20 ") + degree + run("C.")))
    assert quantities(doc) == [((0.002,), "gram"), ((5.0,), "microliter"), ((20.0,), "degree_Celsius")]


def test_changes_are_accepted_and_field_codes_and_hidden_text_left_out(word):
    changed = f"<w:del><w:r><w:delText>20</w:delText></w:r></w:del><w:ins>{run('25')}</w:ins>"
    steps = (f'<w:r><w:fldChar w:fldCharType="{step}"/></w:r>' for step in ("begin", "separate", "end"))
    field = f"{next(steps)}<w:r><w:instrText>DOCPROPERTY x</w:instrText></w:r>{next(steps)}"
    doc = word(
        paragraph(run("Use ") + changed, settings="<w:rPr><w:del/></w:rPr>"),
        paragraph(field + run(" Nm") + next(steps) + run(" (guess)", "<w:vanish/>") + run(".")),
    )
    assert doc.text == "Use 25 Nm."


def test_a_table_with_merged_cells_and_its_caption(word):
    first = cell("Site", '<w:vMerge w:val="restart"/>') + cell("Rain (mm)", '<w:gridSpan w:val="2"/>')
    rows = [first, cell("", "<w:vMerge/>") + cell("May") + cell("June"), cell("Coast") + cell("61") + cell("48")]
    doc = word(paragraph("Table 2. Rain", "Beschriftung"), f"<w:tbl><w:tr>{'</w:tr><w:tr>'.join(rows)}</w:tr></w:tbl>")
    table = doc.spans["tables"][0]._.table
    assert (table.label, table.caption, table.header_rows) == ("Table 2", "Rain", 2)
    assert [[own.text for own in row] for row in table.rows] == [
        ["Site", "Rain (mm)", "Rain (mm)"],
        ["Site", "May", "June"],
        ["Coast", "61", "48"],
    ]


def test_an_equation_is_one_formula_and_a_text_box_is_read_once(word):
    power = "<m:sSup><m:e><m:r><m:t>c</m:t></m:r></m:e><m:sup><m:r><m:t>2</m:t></m:r></m:sup></m:sSup>"
    box = f"<w:txbxContent>{paragraph('Boxed.')}</w:txbxContent>"
    choices = f"<mc:Choice>{box}</mc:Choice><mc:Fallback>{box}</mc:Fallback>"
    drawing = f"<w:r><mc:AlternateContent>{choices}</mc:AlternateContent></w:r>"
    doc = word(paragraph(f"<m:oMath><m:r><m:t>E=m</m:t></m:r>{power}</m:oMath>"), paragraph(drawing + run("Text.")))
    assert [(block.label_, block._.display) for block in doc.spans["blocks"]] == [
        ("formula", "E=mc²"),
        ("paragraph", "Text."),
        ("paragraph", "Boxed."),
    ]


def test_an_embedded_equation_leaves_a_mark_and_a_warning(word):
    with pytest.warns(UserWarning, match=r"note\.docx: 1 equations"):
        doc = word(paragraph(run("So ") + '<w:r><w:object><o:OLEObject ProgID="Equation.3"/></w:object></w:r>'))
    assert doc.text == "So \ufffd"


def test_bad_files_are_refused_by_name(write):
    with pytest.raises(spacy_techtext.LimitError, match=r"note\.docx.*unpacks.*max_bytes"):
        spacy_techtext.read(write(paragraph("a" * 100_000)), max_bytes=50_000)
    with pytest.raises(spacy_techtext.InputError, match=r"note\.docx/word/document\.xml.*document type"):
        spacy_techtext.read(write(prolog='<!DOCTYPE a [<!ENTITY b "c">]>'))
    with pytest.raises(spacy_techtext.InputError, match=r"document\.xml.*damaged.*line 1"):
        spacy_techtext.read(write("<w:p>"))
    path = write(paragraph("Text."))
    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(spacy_techtext.InputError, match=r"note\.docx.*cut off"):
        spacy_techtext.read(path)
