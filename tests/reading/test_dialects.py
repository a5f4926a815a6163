"""Manuals, patents and feeds in their own XML and SGML. All samples are invented."""

import pytest

from spacy_techtext.reading.attributes import structure_of

DITA = """<?xml version="1.0"?><!DOCTYPE task PUBLIC "-//OASIS//DTD DITA Task//EN" "task.dtd">
<task id="t"><title>Draining the <ph id="unit">pump</ph></title><shortdesc>It takes a minute.</shortdesc>
<prolog><author>A. Example</author><critdates><created date="2021-03-04"/></critdates>
<metadata><keywords><indexterm>pumps</indexterm></keywords></metadata></prolog>
<taskbody><steps><step><cmd>Choose <menucascade><uicontrol>Tools</uicontrol>
<uicontrol>Drain</uicontrol></menucascade>.<draft-comment>Check this.</draft-comment></cmd>
<substeps><substep><cmd>Open <filepath>/etc/pump.conf</filepath>.</cmd></substep></substeps></step>
<step><note type="warning">The <ph conref="#t/unit"/> is hot.</note><cmd>Wait.</cmd></step></steps>
<result><codeblock>pump  --dry</codeblock></result></taskbody></task>"""

DOCBOOK = """<book xmlns="http://docbook.org/ns/docbook"><info><title>Pumps</title><pubdate>2019</pubdate>
<author><personname><firstname>A.</firstname><surname>Example</surname></personname></author></info>
<chapter xml:id="care"><title>Care</title><caution><title>Heat</title><para>The case is hot.</para></caution>
<procedure><step><para>Press <keycombo><keycap>Ctrl</keycap> <keycap>K</keycap></keycombo><indexterm>
<primary>keys</primary></indexterm>.</para></step><step><para>See <xref linkend="care"/>.<remark>Why?</remark></para>
</step></procedure></chapter></book>"""

MALLARD = """<page xmlns="http://projectmallard.org/1.0/" id="sound"><info><desc>On sound.</desc>
<credit type="author"><name>A. Example</name></credit><revision date="2018-01-02"/></info><title>Sound</title>
<steps><item><p>Open <guiseq><gui>Tools</gui><gui>Sound</gui></guiseq>.</p></item></steps>
<note style="warning"><p>It is loud.</p></note><screen>mute  --all</screen><p>Run <code>mute</code>.</p></page>"""

S1000D = """<dmodule><identAndStatusSection><dmAddress><dmIdent><dmCode modelIdentCode="PUMP"/></dmIdent>
<dmAddressItems><issueDate year="2017"/><dmTitle><techName>Hub</techName><infoName>Install</infoName></dmTitle>
</dmAddressItems></dmAddress><dmStatus><enterpriseName>Example Works</enterpriseName></dmStatus>
</identAndStatusSection><content><procedure><mainProcedure><proceduralStep><warning><warningAndCautionPara>It is
heavy.</warningAndCautionPara></warning><para>Tighten it to <quantity><quantityGroup quantityUnitOfMeasure="mm">
<quantityValue>25</quantityValue><quantityTolerance>2</quantityTolerance></quantityGroup></quantity>.</para>
</proceduralStep></mainProcedure></procedure></content></dmodule>"""

LINUXDOC = """<!doctype linuxdoc system>
<article><title>Cable HOWTO<author>A. Example<date>v1, May 1999<toc>
<sect>Cables<label id="c">
<p>Run <tt/probe -a/ first.

Then wait.
<sect1>Plugs
<p><enum><item>Pull it.<item>Push it.</enum>
<verb>a <b> c</verb>
</article>"""

WILEY = """<component xmlns="http://www.wiley.com/namespaces/wiley"><header>
<publicationMeta level="product"><doi>10.5555/journal</doi><titleGroup><title type="main">Rope</title></titleGroup>
</publicationMeta><publicationMeta level="unit"><doi>10.5555/invented.9</doi><coverDate startDate="2016-09"/>
</publicationMeta><contentMeta><titleGroup><title type="main">Creep</title><title type="short">C.</title></titleGroup>
<creators><creator><personName><givenNames>A.</givenNames><familyName>Example</familyName></personName></creator>
</creators></contentMeta></header><body><section><title type="main">Results</title>
<p>It creeps (Sample, <link href="#b1">1999</link>).</p></section><bibliography><bib xml:id="b1"><citation><author>
<familyName>Sample</familyName></author> (<pubYear>1999</pubYear>). <articleTitle>Knots</articleTitle></citation></bib>
</bibliography></body></component>"""

USPTO = """<?xml version="1.0"?><us-patent-application><us-bibliographic-data-application>
<publication-reference><document-id><doc-number>20150000001</doc-number><date>20150106</date></document-id>
</publication-reference><application-reference><document-id><doc-number>14000001</doc-number><date>20130202</date>
</document-id></application-reference><invention-title>Ladder</invention-title><us-parties><inventors><inventor>
<addressbook><last-name>Example</last-name><first-name>A.</first-name></addressbook></inventor></inventors></us-parties>
</us-bibliographic-data-application><description><heading level="1">FIELD</heading><p num="0001">It folds.</p>
</description><claims><claim id="c1"><claim-text>1. A ladder with:<claim-text>a rung.</claim-text></claim-text></claim>
</claims></us-patent-application>"""

BIOC = """<collection><source>PMC</source><key>pmc.key</key><document><id>77</id>
<passage><infon key="type">front</infon><infon key="year">2014</infon>
<infon key="name_0">surname:Example;given-names:A.</infon><offset>0</offset><text>Thirst</text></passage>
<passage><infon key="type">title_1</infon><offset>7</offset><text>Results</text></passage>
<passage><infon key="type">paragraph</infon><offset>15</offset><text>Mice drank.</text>
<annotation id="1"><infon key="type">Species</infon><text>Mice</text></annotation></passage>
<passage><infon key="type">ref</infon><infon key="year">1990</infon><offset>27</offset><text>On water</text></passage>
</document></collection>"""

SAMPLES = {
    "dita": (
        DITA,
        "title: Draining the pump|paragraph: It takes a minute.|item: Choose Tools > Drain.|item: Open /etc/pump.conf.|"
        "item: The pump is hot.|item: Wait.|code: pump  --dry",
        {"title": "Draining the pump", "year": 2021},
    ),
    "docbook": (
        DOCBOOK,
        "title: Pumps|heading: Care|heading: Heat|paragraph: The case is hot.|item: Press Ctrl+K.|item: See Care.",
        {"title": "Pumps", "year": 2019},
    ),
    "mallard": (
        MALLARD,
        "title: Sound|item: Open Tools > Sound.|paragraph: It is loud.|code: mute  --all|paragraph: Run mute.",
        {"title": "Sound", "year": 2018},
    ),
    "s1000d": (
        S1000D,
        "title: Hub – Install|item: It is heavy.|item: Tighten it to 25 ± 2 mm.",
        {"title": "Hub – Install", "year": 2017, "authors": None},
    ),
    "linuxdoc": (
        LINUXDOC,
        "title: Cable HOWTO|paragraph: A. Example|heading: Cables|paragraph: Run probe -a first.|paragraph: Then wait.|"
        "heading: Plugs|item: Pull it.|item: Push it.|code: a <b> c",
        {"title": "Cable HOWTO", "year": 1999},
    ),
    "wiley": (
        WILEY,
        "title: Creep|paragraph: A. Example|heading: Results|paragraph: It creeps (Sample, 1999).|"
        "reference: Sample (1999). Knots",
        {"title": "Creep", "year": 2016, "identifiers": {"doi": "10.5555/invented.9"}},
    ),
    "uspto": (
        USPTO,
        "title: Ladder|heading: FIELD|paragraph: It folds.|item: 1. A ladder with: a rung.",
        {"title": "Ladder", "year": 2015, "identifiers": {"patent": "20150000001", "application": "14000001"}},
    ),
    "bioc": (
        BIOC,
        "title: Thirst|heading: Results|paragraph: Mice drank.|reference: On water",
        {"title": "Thirst", "year": 2014, "identifiers": {"id": "77"}},
    ),
}


def marks(doc, kind):
    found = (mark for mark in structure_of(doc).marks if mark.kind == kind)
    return [(*mark.attributes.values(), doc.text[mark.start : mark.end]) for mark in found]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SAMPLES)
def test_format_blocks_and_metadata(fast, name):
    source, blocks, metadata = SAMPLES[name]
    doc = fast(source)
    assert doc._.format == name
    assert "|".join(f"{span.label_}: {span.text}" for span in doc.spans["blocks"]) == blocks
    expected = {"authors": ["A. Example"], **metadata}
    assert {key: doc._.metadata.get(key) for key in expected} == expected


@pytest.mark.parametrize(
    ("source", "literals", "admonitions", "steps"),
    [
        (DITA, [("ui", "Tools > Drain"), ("path", "/etc/pump.conf")], [("warning", "The pump is hot.")], "1 1.1 2"),
        (DOCBOOK, [("key", "Ctrl+K")], [("caution", "The case is hot.")], "1 2"),
        (MALLARD, [("ui", "Tools > Sound"), ("code", "mute")], [("warning", "It is loud.")], "1"),
        (S1000D, [], [("warning", "It is heavy.")], "1"),
        (
            '<div class="admonition danger"><p class="admonition-title">Danger</p><p>Hot.</p></div>'
            '<ol start="4"><li>Press <kbd><kbd>Alt</kbd>+<kbd>F4</kbd></kbd>.<li><pre><code>go</code></pre></ol>',
            [("key", "Alt+F4")],
            [("danger", "Hot.")],
            "4 5",
        ),
    ],
    ids=["dita", "docbook", "mallard", "s1000d", "html"],
)
def test_literals_admonitions_and_steps_are_marked(fast, source, literals, admonitions, steps):
    doc = fast(source)
    assert (marks(doc, "literal"), marks(doc, "admonition")) == (literals, admonitions)
    assert [number for number, _ in marks(doc, "step")] == steps.split()


def test_wiley_links_lead_to_entries(fast):
    doc = fast(WILEY)
    assert [span._.citation.targets for span in doc.spans["citations"]] == [("b1",)]


def test_a_dita_specialization_is_read_as_its_ancestor(fast):
    doc = fast(
        '<recipe class="- topic/topic recipe/recipe " id="r"><name class="- topic/title recipe/name ">Soup</name>'
        '<body><p>Stir.<aside class="+ topic/draft-comment x/aside ">Taste it.</aside></p></body></recipe>'
    )
    assert (doc._.format, doc.text, doc._.metadata["title"]) == ("dita", "Soup\n\nStir.", "Soup")


def test_what_cannot_be_resolved_leaves_its_key(fast):
    body = (
        '<p>Run <keyword keyref="tool"/>; see <xref keyref="faq">the FAQ</xref>.</p><ul conref="b.dita#b/l"><li/></ul>'
    )
    with pytest.warns(UserWarning, match=r"line 1: cannot resolve the reference to tool, b\.dita#b/l"):
        doc = fast(f'<concept id="l"><conbody>{body}</conbody></concept>')
    assert doc.text == "Run {tool}; see the FAQ.\n\n{b.dita#b/l}"


def test_content_references_count_against_the_limit_on_expansion(fast):
    body = f'<p id="long">{"word " * 2_000}</p>' + '<p conref="#a/long"/>' * 200
    with pytest.raises(ValueError, match="max_entity_expansion"):
        fast(f'<concept id="a"><conbody>{body}</conbody></concept>')


def test_declared_xml_is_never_html(fast):
    doc = fast('<?xml version="1.0"?><guide><title>Care</title><p>See <link href="a">this</link>.</p><ul/></guide>')
    assert doc.text == "Care\n\nSee this."


@pytest.mark.parametrize(
    "text", ["Add:\n\n```\n<p>Hi</p>\n```\n", "Add:\n\n    <p>Hi</p>\n\nThen save.", "Write `<b>x</b>` for bold."]
)
def test_tags_in_code_do_not_make_text_markup(fast, text):
    assert fast(text).text == text


def test_a_source_of_many_records_gets_a_warning(fast):
    with pytest.warns(UserWarning, match="holds 2 records.*read_all"):
        fast(USPTO + USPTO)


def test_an_upright_letter_after_a_number_is_set_apart(fast):
    math = '<mn>300</mn><mi mathvariant="normal">K</mi><mo>+</mo><mn>2</mn><mi>m</mi>'
    assert fast(f"<p><math>{math}</math></p>").text == "300 K+2m"


@pytest.mark.parametrize(
    ("paragraph", "label"), [("The flag is off.", "paragraph"), ("Example A. Knots. Invented, 1999.", "reference")]
)
def test_a_subsection_of_reference_holds_entries_only_if_they_have_years(fast, paragraph, label):
    doc = fast(f"<chapter><title>Reference</title><sect1><title>More</title><para>{paragraph}</para></sect1></chapter>")
    assert doc.spans["blocks"][-1].label_ == label


def test_a_declared_entity_is_expanded_in_metadata(fast):
    prolog = '<!DOCTYPE book PUBLIC "-//OASIS//DTD DocBook V4.2//EN" [<!ENTITY make "Acme">]>'
    assert fast(prolog + "<book><title>&make; pumps</title></book>")._.metadata["title"] == "Acme pumps"


def test_a_picture_in_a_mallard_sentence_shows_its_description(fast):
    source = '<page xmlns="http://projectmallard.org/1.0/"><p>Click <media src="a.png">Menu</media>.</p></page>'
    assert fast(source).text == "Click Menu."


SGML_BOOK = '<!DOCTYPE book PUBLIC "-//OASIS//DTD DocBook V4.2//EN" [<!ENTITY % old "IGNORE">]><book><para>{}</para>'
MENU = "<menuchoice><shortcut><keycap>F1</keycap></shortcut><guimenu>Help</guimenu><guimenuitem>All</guimenuitem>"
TOOL = '<supportEquipDescr id="s"><name>wrench</name></supportEquipDescr>'


@pytest.mark.parametrize(
    ("source", "format", "text"),
    [
        (SGML_BOOK.format("a <![ IGNORE [ b <![ INCLUDE [ c ]]> ]]> <![%old;[ d ]]> e"), "docbook", "a e"),
        (SGML_BOOK.format("<![ %new; [ a <![ CDATA [ <b> ]]> ]]> <![RCDATA[<c>&amp;]]>"), "docbook", "a <b> <c>&"),
        (f"<section><para>{MENU}</menuchoice></para></section>", "docbook", "(F1) Help > All"),
        (SGML_BOOK.format("<cmdsynopsis><command>ls</command><arg>-a</arg></cmdsynopsis>"), "docbook", "ls -a"),
        ('<topic lang="en"><p>Click <image><alt>Add</alt></image>.<draft-comment/></p></topic>', "dita", "Click Add."),
        ("<task><taskbody><cmd>Use <line-through>20</line-through>25.</cmd></taskbody></task>", "dita", "Use 20 25."),
        (
            f'<dmodule>{TOOL}<para>Use the <internalRef internalRefId="s"/>.</para></dmodule>',
            "s1000d",
            "wrench\n\nUse the wrench.",
        ),
        ("<!doctype linuxdoc system>\r<article><p>One.\r\rTwo.</article>", "linuxdoc", "One.\n\nTwo."),
    ],
    ids=["ignored", "included", "undeclared", "synopsis", "icon", "struck", "tool", "old-mac"],
)
def test_what_real_manuals_hold(fast, source, format, text):
    doc = fast(source)
    assert (doc._.format, doc.text) == (format, text)


def test_an_unknown_element_with_text_is_a_paragraph(fast):
    doc = fast('<?xml version="1.0"?><log><line>It ran.</line></log>')
    assert [block.label_ for block in doc.spans["blocks"]] == ["paragraph"]
