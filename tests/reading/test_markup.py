"""Reading markup. All samples are invented."""

import pytest
import spacy

import spacy_techtext

JATS = """<?xml version="1.0"?>
<!DOCTYPE article PUBLIC "-//NLM//DTD JATS (Z39.96) Journal Archiving and Interchange DTD v1.1//EN" "JATS.dtd">
<article><front>
  <journal-meta><issn>0000-0000</issn></journal-meta>
  <article-meta>
    <article-id pub-id-type="doi">10.5555/invented.7</article-id>
    <title-group><article-title>Creep in <italic>old</italic> rope</article-title></title-group>
    <contrib-group><contrib contrib-type="author"><name><surname>Example</surname><given-names>A.</given-names>
    </name></contrib></contrib-group>
    <pub-date><year>2020</year></pub-date>
    <abstract><p>Rope creeps.</p></abstract>
  </article-meta></front>
<body><sec><title>Methods</title><sec><title>Loading</title>
  <p>We hung weights<fn><p>Of lead.</p></fn> on it.</p>
  <list><list-item><p>Wait.</p></list-item></list>
  <disp-formula><label>(1)</label><mml:math><mml:mi>x</mml:mi></mml:math></disp-formula>
</sec></sec></body>
<back><app-group><app><title>Appendix</title><p>Spare data.</p></app></app-group>
<ref-list><ref id="r1"><mixed-citation>Sample B. Knots. 1999.</mixed-citation></ref></ref-list></back>
<sub-article><body><p>A reviewer's remark.</p></body></sub-article></article>"""

PUBMED = """<PubmedArticleSet><PubmedArticle><MedlineCitation><PMID>123</PMID><Article>
<Journal><JournalIssue><PubDate><Year>2001</Year></PubDate></JournalIssue></Journal>
<ArticleTitle>Wet rope.</ArticleTitle>
<Abstract><AbstractText Label="AIM">It swells in H<sub>2</sub>O.</AbstractText><AbstractText>It dries.</AbstractText>
</Abstract><AuthorList><Author><LastName>Example</LastName><ForeName>A</ForeName></Author></AuthorList>
</Article></MedlineCitation></PubmedArticle></PubmedArticleSet>"""

TEI = """<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader><fileDesc>
<titleStmt><title level="a" type="main">Dry rope</title></titleStmt>
<publicationStmt><date when="2018-05-01"/></publicationStmt></fileDesc>
<encodingDesc><appInfo><application><desc>A converter</desc></application></appInfo></encodingDesc></teiHeader>
<text><body><div><head n="1">Setup</head><p><s>It was dried etc.</s><s>then it broke.</s></p></div>
<div><head n="1.1">Oven</head><p>It is <hi rend="italic">hot</hi>.</p></div>
<figure xml:id="fig_0"><head>Figure 1</head><label>1</label><figDesc>The oven.</figDesc></figure></body></text></TEI>"""

ELSEVIER = """<article xmlns:ce="http://www.elsevier.com/xml/common/dtd"><item-info><jid>ROPE</jid>
<ce:doi>10.5555/invented.8</ce:doi></item-info>
<ce:floats><ce:figure id="f1"><ce:label>Fig. 1</ce:label><ce:caption><ce:simple-para>A knot.</ce:simple-para>
</ce:caption></ce:figure></ce:floats><head><ce:title>Knots</ce:title></head>
<body><ce:sections><ce:para>It slips<ce:float-anchor refid="f1"/> at 5<ce:hsp sp="0.25"/>kN.</ce:para>
<ce:para>It holds.</ce:para></ce:sections></body></article>"""

HTML = """<!DOCTYPE html><html><head><title>Rope care</title><style>p {color: red}</style></head>
<body><h1>Care</h1><h2>Washing</h2><P>Rinse it<br>twice.<p>Dry it.<script>if (a < b) go("</p>")</script>
<pre>  wash --cold
  dry</pre><table><tr><td>Cold<td>30</table></body></html>"""


def blocks(doc):
    return [(span.label_, span.text) for span in doc.spans["blocks"]]


def span_of(doc, text):
    start = doc.text.index(text)
    return doc.char_span(start, start + len(text))


def test_jats(fast):
    doc = fast(JATS)
    assert doc._.format == "jats"
    assert doc._.source == JATS
    assert blocks(doc) == [
        ("title", "Creep in old rope"),
        ("paragraph", "Example A."),
        ("paragraph", "Rope creeps."),
        ("heading", "Methods"),
        ("heading", "Loading"),
        ("paragraph", "We hung weights on it."),
        ("footnote", "Of lead."),
        ("item", "Wait."),
        ("formula", "(1) x"),
        ("heading", "Appendix"),
        ("paragraph", "Spare data."),
        ("reference", "Sample B. Knots. 1999."),
        ("paragraph", "A reviewer's remark."),
    ]
    assert doc._.metadata == {
        "title": "Creep in old rope",
        "authors": ["A. Example"],
        "identifiers": {"doi": "10.5555/invented.7"},
        "year": 2020,
    }
    assert span_of(doc, "weights")._.section == ["Methods", "Loading"]
    assert span_of(doc, "Spare")._.section == ["Appendix"]


def test_pubmed(fast):
    doc = fast(PUBMED)
    assert doc.text == "Wet rope.\n\nAIM\n\nIt swells in H2O.\n\nIt dries."
    assert [span_of(doc, word)._.section for word in ("swells", "dries")] == [["AIM"], []]
    assert doc._.metadata == {
        "title": "Wet rope.",
        "authors": ["A Example"],
        "identifiers": {"pmid": "123"},
        "year": 2001,
    }


def test_tei(fast):
    doc = fast(TEI)
    assert doc._.format == "tei"
    assert [sentence.text.strip() for sentence in doc.sents] == [
        *("Dry rope", "Setup", "It was dried etc.", "then it broke.", "Oven", "It is hot.", "Figure 1", "The oven."),
    ]
    assert span_of(doc, "hot")._.section == ["Setup", "Oven"]
    assert doc._.metadata == {"title": "Dry rope", "year": 2018}


def test_elsevier_floats_follow_the_paragraph_that_anchors_them(fast):
    doc = fast(ELSEVIER)
    assert doc._.format == "elsevier"
    assert doc.text == "Knots\n\nIt slips at 5 kN.\n\nFig. 1\n\nA knot.\n\nIt holds."


def test_html(fast):
    doc = fast(HTML)
    assert blocks(doc) == [
        ("heading", "Care"),
        ("heading", "Washing"),
        ("paragraph", "Rinse it\ntwice."),
        ("paragraph", "Dry it."),
        ("code", "wash --cold\n  dry"),
        ("cell", "Cold"),
        ("cell", "30"),
    ]
    assert doc._.metadata["title"] == "Rope care"
    assert span_of(doc, "Rinse")._.section == ["Care", "Washing"]


def test_sgml_with_omitted_end_tags(fast):
    doc = fast("<SS1><ST>Assay<P><U.S>We added <GK>b</GK>-lactose.<U.S>it set.<SS1><ST>End<p>Done")
    assert doc._.format == "sgml"
    assert [sentence.text.strip() for sentence in doc.sents] == [
        "Assay",
        "We added β-lactose.",
        "it set.",
        "End",
        "Done",
    ]
    assert span_of(doc, "Done")._.section == ["End"]


def test_unknown_xml_tells_blocks_from_inline_elements(fast):
    doc = fast('<?xml version="1.0"?><log><who>Night shift</who><what>The <part>pump</part> leaks.</what></log>')
    assert (doc._.format, doc.text) == ("xml", "Night shift\n\nThe pump leaks.")


@pytest.mark.parametrize(
    ("source", "text"),
    [
        ("<p>a < b & c > d</p>", "a < b & c > d"),
        ("<p>Use a Map<Key> here</p>", "Use a Map<Key> here"),
        ("<p>x<!-- <p>not this</p> -->y</p>", "xy"),
        ("<p><![CDATA[<b>&amp;</b>]]></p>", "<b>&amp;</b>"),
        ("<p>\n   one\n\t two\n</p>", "one two"),
        ("<p>&bgr;, &beta;, &#946;, &#x3B2;, &amp;lt;</p>", "β, β, β, β, &lt;"),
        ("<p>&#150;</p>", "–"),
        ('<!DOCTYPE p [<!ENTITY gas "CO<sub>2</sub>">]><p>No &gas;.</p>', "No CO2."),
        ('<p title="a > b">Quoted</p>', "Quoted"),
        ("<p>Stray</b> end</p>", "Stray end"),
    ],
)
def test_what_a_reader_sees(fast, source, text):
    assert fast(source).text == text


@pytest.mark.parametrize(
    ("math", "shown"),
    [
        ("<msubsup><mi>x</mi><mn>1</mn><mn>2</mn></msubsup>", "x₁²"),
        ("<msup><mi>e</mi><mi>Q</mi></msup>", "e^{Q}"),
        ("<mfrac><mrow><mi>a</mi><mo>+</mo><mi>b</mi></mrow><mn>2</mn></mfrac>", "(a+b)/2"),
        ("<msqrt><mi>n</mi></msqrt>", "√n"),
        ("<mfenced><mi>a</mi><mi>b</mi></mfenced>", "(a,b)"),
        ("<mi>sin</mi><mo>&#x2061;</mo><mi>x</mi>", "sin x"),
        ('<semantics><mi>k</mi><annotation encoding="TeX">\\kappa</annotation></semantics>', "k"),
        ('<mtable><mtr><mfenced open="" close=""><mi>a</mi></mfenced></mtr><mtr><mi>b</mi></mtr></mtable>', "a; b"),
    ],
)
def test_mathml(fast, math, shown):
    assert fast(f"<p><math>{math}</math></p>")[:]._.display == shown


def test_misnested_styles(fast):
    assert fast("<p><b>one <i>two</b> three</i></p>")._.styles == [(0, 7, "bold"), (4, 7, "italic"), (8, 13, "italic")]


def test_a_span_leads_back_to_its_source(fast):
    source = "<p>The <i>red &amp; blue</i> wires</p>"
    span = span_of(fast(source), "blue wires")
    assert source[slice(*span._.source_range)] == "blue</i> wires"
    assert span._.markup == "<i>blue</i> wires"


def test_primitives(fast):
    primitives = fast("<p>H<sub>2</sub>O &amp; 5%</p>")[:]._.primitives
    assert [primitive.kind for primitive in primitives if primitive.kind != "no-white-space"] == [
        *("word", "tag", "number", "tag", "word", "entity", "number", "special"),
    ]
    assert len(primitives) == 13


def test_an_unknown_entity_stays_with_a_warning(fast):
    with pytest.warns(UserWarning, match="line 2: unknown entity &knot;"):
        assert fast("<p>A\n&knot; here</p>").text == "A &knot; here"


def test_an_external_entity_is_not_fetched(fast, tmp_path):
    (tmp_path / "secret.txt").write_text("hidden words")
    with pytest.warns(UserWarning, match="&file;"):
        doc = fast(f'<!DOCTYPE p [<!ENTITY file SYSTEM "{tmp_path / "secret.txt"}">]><p>&file;</p>')
    assert doc.text == "&file;"


@pytest.mark.parametrize("text", ["if a<b and c>d", "Press <Tab> twice.", "vector<int> & more", "1 < 2 > 0"])
def test_angle_brackets_alone_are_not_markup(fast, text):
    doc = fast(text)
    assert (doc._.format, doc.text) == ("plain", text)


def test_prose_that_quotes_tags_is_plain(fast):
    text = "Use <i>x</i> for italics, <b> for bold, <sup> and <sub> for scripts, and <GK> or <SCP> for letters."
    assert fast(text).text == text


def test_a_lost_end_tag_does_not_turn_the_text_greek(fast):
    assert fast("<P>Add <GK>b-lactose and stir.").text == "Add b-lactose and stir."


def test_the_format_can_be_overruled(fast):
    assert fast(fast.tokenizer("<p>Tags</p>", format="plain")).text == "<p>Tags</p>"
    with pytest.raises(ValueError, match="unknown format 'rtf'"):
        fast.tokenizer("x", format="rtf")


def test_plain_text_gets_blocks(fast):
    doc = fast(
        "Rope care\n\n1. Washing\n\nRinse the rope in cold water, and\nlet it drip. You need:\n- a tub\n- a line\n\n"
        "Figure 1. The tub.\n\nReferences\n[1] Example A. Knots. 1999.\n[2] Sample B. Splices.\n    2001.\n"
    )
    assert [label for label, _ in blocks(doc)] == [
        *("title", "heading", "paragraph", "item", "item", "caption", "heading", "reference", "reference"),
    ]
    assert span_of(doc, "drip")._.section == ["Washing"]


BOMB = "<!DOCTYPE p [<!ENTITY e0 'ha'>{}]><p>&e12;</p>".format(
    "".join(f"<!ENTITY e{n + 1} '{f'&e{n};' * 10}'>" for n in range(12))
)


@pytest.mark.parametrize(
    ("source", "setting"),
    [
        pytest.param("x" * 20_000_001, "max_characters", id="size"),
        pytest.param("<p>" + "<i>" * 1_001, "max_depth", id="depth"),
        pytest.param(BOMB, "max_entity_expansion", id="bomb"),
        pytest.param("<!DOCTYPE p [<!ENTITY a '&b;'><!ENTITY b '&a;'>]><p>&a;</p>", "max_entity_expansion", id="loop"),
    ],
)
def test_input_past_a_limit_is_refused(fast, source, setting):
    with pytest.raises(ValueError, match=f"limit.*{setting}"):
        fast(source)


@pytest.mark.filterwarnings("ignore:.*characters of markup")
def test_limits_are_settings():
    nlp = spacy_techtext.load("fast", config={"nlp": {"tokenizer": {"max_depth": 5_000, "max_characters": 10_000}}})
    assert nlp("<p>" + "<i>" * 2_000 + "deep").text == "deep"
    with pytest.raises(ValueError, match="max_characters"):
        nlp("x" * 10_001)


def with_dialect(path, table):
    path.write_text(table)
    return spacy_techtext.load("fast", config={"nlp": {"tokenizer": {"dialects": [str(path)]}}})


def test_a_user_adds_a_dialect_and_it_is_saved(tmp_path):
    table = 'name = "recipe"\nsigns = "<recipe"\n[layout]\nitem = "do"\nhidden = "cost"\n[styles]\nsup = "up"'
    with_dialect(tmp_path / "recipe.toml", table).to_disk(tmp_path / "saved")
    (tmp_path / "recipe.toml").unlink()
    doc = spacy.load(tmp_path / "saved")("<recipe><cost>9</cost><do>Roll 5 cm<up>2</up></do></recipe>")
    assert (doc._.format, doc[:]._.display, blocks(doc)[0][0]) == ("recipe", "Roll 5 cm²", "item")


def test_a_user_extends_a_dialect(tmp_path):
    nlp = with_dialect(tmp_path / "more.toml", 'name = "jats"\n[layout]\nhidden = "sub-article"')
    assert "remark" not in nlp(JATS).text


def test_a_faulty_dialect_is_reported_with_its_line(tmp_path):
    with pytest.raises(ValueError, match=r"bad\.toml, line 3: unknown key 'sideways'"):
        with_dialect(tmp_path / "bad.toml", 'name = "jats"\n[layout]\nsideways = "p"')


def test_a_blank_line_after_a_word_that_cannot_end_a_sentence(fast):
    assert len(blocks(fast("Lower it until the\n\nreading settles."))) == 1
    assert len(blocks(fast("Getting started\n\nnpm is needed."))) == 2


def test_line_numbers_are_no_quantities(fast):
    lines = ["The rope was hung in a shed and then left for several"] + [
        "weeks under a load that was kept as it is"
    ] * 4
    doc = fast("".join(f"{number} {line}\n" for number, line in enumerate([*lines, "5 kg."], 17)))
    assert [span.text for span in doc.spans["quantities"]] == ["5 kg"]
    assert len(list(doc.sents)) == 1
    table = fast("".join(f"{number} kg of rope\n" for number in range(1, 7)))
    assert len(table.spans["quantities"]) == 6


def test_a_reference_list_goes_on_over_subheadings_and_double_spacing(fast):
    doc = fast(
        "Rope creeps.\n\nReferences\n\nBooks\n\nExample, A. (1999). Knots\n\n    And Splices. Invented Press.\n\n"
        "Articles\n\nSample, B. (2001). Creep. Rope Lett. 3, 1.\n"
    )
    assert [label for label, _ in blocks(doc)][1:] == ["heading", "heading", "reference", "heading", "reference"]
