import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from spacy_techtext.output import strip_xml, to_xml

NAMES = {"tt": "urn:spacy-techtext:1"}
TEXTS = ["It rose. ", "The E. ", "coli grew", " at 37", " °C", " ", "\n  ", "&amp;", "&#945;", "[1]", ".", "<!-- - -->"]
TEXTS += ["<![CDATA[a < 5 mM. Then 3]]>", "<![CDATA[]]>", "<break/>", "<?pi 1?>"]
TAGS = [
    "p",
    "italic",
    "sup",
    "title",
    "sec",
    "fig",
    "caption",
    "fn",
    "td",
    "xref",
    "label",
    "object-id",
    "name",
    "surname",
]
CONTENT = st.recursive(
    st.sampled_from(TEXTS),
    lambda inner: st.builds(
        lambda tag, parts: f"<{tag}>{''.join(parts)}</{tag}>" if tag else "".join(parts),
        st.sampled_from(["", *TAGS]),
        st.lists(inner, max_size=5),
    ),
    max_leaves=25,
)


def parsed(xml):
    return etree.fromstring(xml.encode())


def texts(xml, path):
    return ["".join(element.itertext()) for element in parsed(xml).xpath(path, namespaces=NAMES)]


def test_values_are_attributes(article):
    xml = to_xml(article)
    assert texts(xml, "//tt:quantity[@si_values='310.15']") == ["37 °C"]
    assert texts(xml, "//tt:citation[@targets='r1|r2|r3']") == ["[1–3]"]
    assert strip_xml(xml) == article._.source


def test_a_sentence_takes_in_whole_elements(fast):
    xml = to_xml(fast("<article><p><italic>It</italic> gave CO<sub>2</sub></p></article>"))
    assert [element.tag for element in parsed(xml).xpath("//tt:s//italic | //tt:s//sub", namespaces=NAMES)] == [
        "italic",
        "sub",
    ]
    assert texts(xml, "//tt:s") == ["It gave CO2"]


def test_an_annotation_that_crosses_a_tag_is_cut_into_parts(fast):
    xml = to_xml(fast("<article><p>It was <bold>red. It was</bold> hot.</p></article>"))
    groups = parsed(xml).xpath("//tt:s[@part=1]/@group", namespaces=NAMES)
    assert [texts(xml, f"//tt:s[@group={group}]") for group in groups] == [["It was ", "red."], ["It was", " hot."]]


def test_a_float_is_not_part_of_the_sentence_around_it(fast):
    xml = to_xml(fast("<article><p>It rose<fig><caption><p>A plot.</p></caption></fig> and fell.</p></article>"))
    assert texts(xml, "//tt:s") == ["It rose", "A plot.", " and fell."]


@given(CONTENT, st.data())
def test_well_formed_xml_stays_so_and_comes_back(fast, content, data):
    source = f"<?xml version='1.0'?>\n<article><body><p>{content}</p></body></article>\n"
    doc = fast(source)
    bounds = data.draw(st.lists(st.tuples(st.integers(0, len(doc)), st.integers(0, len(doc))), max_size=4))
    doc.spans["mine"] = [doc[min(pair) : max(pair)] for pair in bounds]
    xml = to_xml(doc)
    tree = parsed(xml)
    etree.strip_tags(tree, "{urn:spacy-techtext:1}*")
    etree.cleanup_namespaces(tree)
    assert etree.tostring(tree, method="c14n") == etree.tostring(parsed(source), method="c14n")
    assert strip_xml(xml) == source


@given(
    st.lists(st.sampled_from([*TEXTS, *(f"<{end}{tag}>" for tag in TAGS for end in ("", "/")), "<", "]]>", "</tt:s>"]))
)
def test_any_markup_comes_back(fast, pieces):
    source = f"<article>{''.join(pieces)}"
    assert strip_xml(to_xml(fast(source))) == source


@given(st.lists(st.text(max_size=5) | st.sampled_from(["\f", "\r\n", "&#13;", "&lt;", "]]>", "5 mM. ", "<tt:s>"])))
def test_plain_text_is_well_formed_and_comes_back(fast, pieces):
    xml = to_xml(fast(fast.tokenizer("".join(pieces), format="plain")))
    assert "".join(parsed(xml).itertext()) == re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", "", "".join(pieces))
    assert strip_xml(xml) == "".join(pieces)


@pytest.mark.parametrize("source", ["<p>One.</p><p>Two.</p>", "Water is H<sub>2</sub>O."])
def test_a_fragment_gets_a_root(fast, source):
    xml = to_xml(fast(source))
    assert parsed(xml).tag == "{urn:spacy-techtext:1}document"
    assert strip_xml(xml) == source


def test_our_own_output_can_be_annotated_again(fast):
    once = to_xml(fast("<article><p>It held 5 ml.</p></article>"))
    twice = to_xml(fast(once))
    assert texts(twice, "//tt:s") == ["It held 5 ml."] * 2
    assert strip_xml(twice) == once
