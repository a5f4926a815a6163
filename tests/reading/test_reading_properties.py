"""What holds for any input."""

import re
from xml.sax.saxutils import escape

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

pytestmark = pytest.mark.filterwarnings("ignore:.*unknown entity")

TAGS = "<p> </p> <i> </i> <sup> </sup> <sec> </sec> <title> </title> <fig> </fig> <li> <td> <table> <br/> <U.S> </>"
ODD_TAGS = "<math> </math> <mfrac> <msup> <mi> <mfenced> <ref> <label> </label> <!-- --> <![CDATA[ ]]> <?x?> < > & ;"
WORDS = "&amp; &agr; &#x41; &#0; &no; Fig. al. 10 − × mm [ ] ( ) , . ! ' \" - word The 1999 % ± /"
SPACED = ['<xref ref-type="bibr" rid="r">', '<?xml version="1.0"?>', " ", "  ", "\n", "\n\n", "\r\n", "\t"]
FRAGMENTS = [*f"{TAGS} {ODD_TAGS} {WORDS} </xref>".split(), *SPACED]
tag_soup = st.lists(st.sampled_from(FRAGMENTS), max_size=30).map("".join)
any_text = st.text(max_size=60) | tag_soup

character_data = st.text("abcXY12 .,<>&é−\n", max_size=12).map(escape)


def elements(names, content):
    return st.builds(
        lambda name, parts: f"<{name}>{''.join(parts)}</{name}>", st.sampled_from(names), st.lists(content)
    )


inline = st.recursive(
    character_data | st.sampled_from(["<!-- c -->", "<![CDATA[a<b]]>", "&#955;", "<?pi x?>"]),
    lambda inner: elements(["italic", "bold", "sup", "sub", "x:unheard"], inner),
    max_leaves=8,
)
well_formed = st.recursive(
    elements(["p", "title", "td"], inline), lambda inner: elements(["sec"], inner), max_leaves=4
).map('<?xml version="1.0"?><article xmlns:x="urn:x">{}</article>'.format)


@given(any_text)
def test_plain_text_comes_back_unchanged(fast, text):
    doc = fast(fast.tokenizer(text, format="plain"))
    assert doc.text == text
    assert all(doc[token.i : token.i + 1]._.source_range == (token.idx, token.idx + len(token)) for token in doc)


@pytest.mark.parametrize("name", ["science", "ocr", "news", "nb"])
@settings(max_examples=150)
@given(source=any_text)
def test_any_string_gives_a_doc(preset, name, source):
    doc = preset(name)(source)
    assert doc._.source == source
    assert sum(map(len, doc.sents)) == len(doc)
    covered = {token.i for block in doc.spans["blocks"] for token in block}
    assert covered >= {token.i for token in doc if not token.is_space}
    for sentence in doc.sents:
        start, end = sentence._.source_range
        assert 0 <= start <= end <= len(source)


@given(well_formed)
def test_the_text_of_xml_agrees_with_lxml(fast, source):
    expected = etree.fromstring(source.encode()).xpath("string()")
    assert "".join(fast.make_doc(source).text.split()) == "".join(expected.split())


@given(well_formed)
def test_each_token_is_found_in_the_source(fast, source):
    doc = fast.make_doc(source)
    for token in doc:
        span = doc[token.i : token.i + 1]
        if token.is_alpha and "CDATA" not in source:
            balanced = etree.fromstring(f'<r xmlns:x="urn:x">{span._.markup}</r>')
            assert re.sub(r"\s", "", balanced.xpath("string()")) == token.text
