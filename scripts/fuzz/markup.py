"""Fuzz the reader, the tokenizer and the sentences: python -m scripts.fuzz.markup -max_total_time=180"""

import io
import sys
import warnings

import atheris

with atheris.instrument_imports(include=["spacy_techtext"]):
    import spacy_techtext
    from spacy_techtext.core.encodings import decode
    from spacy_techtext.core.errors import InputError
    from spacy_techtext.reading.records import iter_records

    NLP = spacy_techtext.load("fast", enable=["techtext_sentences"])

# A byte stands for one of these or for itself, so that the fuzzer reaches whole tags at once.
NAMES = """p i sup sec title fig caption fn label li td ref xref math mi mo mfrac msub mover mfenced mtable mroot
mmultiscripts alternatives tex-math pre br script U.S GK ce:floats ce:float-anchor ce:figure h2 dt dd s etal contrib"""
FRAGMENTS = [
    *(f"<{slash}{name}>" for name in NAMES.split() for slash in ("", "/")),
    *('<xref ref-type="bibr" rid="a">', '<ref id="a">', '<ce:float-anchor refid="a"/>', '<ce:figure id="a">'),
    *('<?xml version="1.0"?>', "<!DOCTYPE a [", '<!ENTITY e "', '">', "]>", "<![CDATA[", "]]>", "<!--", "-->"),
    *("&e;", "&amp;", "&#32;", "&nbsp;", "Fig. ", "References\n", ". The ", "\n\n", "\u00a0", '<mfenced open="">'),
]
ENTRY = "Example A. On the creep of rope. Invented, 1999."
PROSE = "Rope that hangs under a load for a long time grows longer, and stays so. "


def fragments(tags: str, *others: str) -> list[str]:
    """Start and end tags. A colon stands for the space before an attribute."""
    pairs = ((f"<{tag.replace(':', ' ')}>", f"</{tag.partition(':')[0]}>") for tag in tags.split())
    return [*dict.fromkeys(tag for pair in pairs for tag in pair), *others, ENTRY, PROSE, "References"]


# The first byte chooses one of these: the format, how the source opens, and what the other bytes stand for.
KINDS = [
    (None, "", FRAGMENTS),
    (
        "html",
        '<html><head><meta name="citation_title" content="a"></head><body>',
        fragments(
            """main article nav aside header footer h1 h2 p div ol li dl dt dd table tr td figure figcaption button math
            a:href=#a a:href=#b a:href=x#a a:data-ref=a li:id=a li:id=b div:id=a div:hidden div:class=references b sup
            div:class=fig div:class=author div:class=math span:class=MathJax script:type=math/tex span:class=label
            table:class=equation span:class=sidenote mjx-container textarea div:role=doc-biblioentry td:colspan=2""",
            *("Google Scholar", "Cited by", "\\(", "&#8203;", "1"),
        ),
    ),
    (
        "dita",
        '<task id="t">',
        fragments(
            """title p:id=a ul:id=b li steps step cmd fn fig note:type=warning menucascade uicontrol q dl dt dd table
            tgroup row entry entry:morerows=1 codeblock section:id=c indexterm x:class=topic/p""",
            *('<p conref="#t/a"/>', '<xref href="#t/c"/>', '<xref href="#t/a"/>', '<ph keyref="k"/>'),
        ),
    ),
    (
        "docbook",
        "<book>",
        fragments(
            """title info para sect1:id=a xref:linkend=a keycombo keycap step listitem footnote warning biblioentry
            author surname table tr td varlistentry term screen citation link:linkend=a include:href=b"""
        ),
    ),
    (
        "linuxdoc",
        "<article>",
        fragments(
            "title sect sect1 p item enum tag verb tt footnote", "<tt/", "/", "\n\n", "<![ IGNORE [", "<![%a;[", "]]>"
        ),
    ),
    (
        None,
        "<collection><key>k</key>",
        fragments("document passage id text sentence infon:key=type", "ref", "<!--", "-->", "<![CDATA[", "]]>"),
    ),
]


def check(data: bytes) -> None:
    format, opening, parts = KINDS[data[0] % len(KINDS) if data else 0]
    source = opening + "".join(parts[(byte - 128) % len(parts)] if byte >= 128 else chr(byte) for byte in data[1:])
    try:
        doc = NLP(NLP.tokenizer(source, format=format))
        for record in iter_records(io.BytesIO(source.encode()), "fuzz") or ():
            assert isinstance(record.source, InputError) or record.source.startswith("<")
        decode(data, "fuzz")
    except InputError:
        return
    assert doc._.format != "plain" or doc.text == source
    assert all(len(block) for block in doc.spans["blocks"])
    assert all(table._.table.rows for table in doc.spans["tables"])
    for sentence in doc.sents:
        start, end = sentence._.source_range
        assert 0 <= start <= end <= len(source)
        assert sentence.text.strip() or not doc.text.strip()
        assert isinstance(sentence._.markup + sentence._.display + "".join(sentence._.section), str)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
