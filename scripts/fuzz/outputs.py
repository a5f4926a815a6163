"""Fuzz the outputs: python -m scripts.fuzz.outputs -max_total_time=180"""

import contextlib
import json
import sys
import warnings

import atheris
from lxml import etree

with atheris.instrument_imports(include=["spacy_techtext.output"]):
    import spacy_techtext
    from spacy_techtext import output
    from spacy_techtext.core.errors import InputError

NLP = spacy_techtext.load("fast")
PARSER = etree.XMLParser(resolve_entities=False)
NAMES = "p italic sup sec title fig caption fn label td tr table ref xref math mi mfrac msub mfenced name surname tt:s"
FRAGMENTS = [
    *(f"<{slash}{name}>" for name in NAMES.split() for slash in ("", "/")),
    *(f"<{name}>It. Is 5 mM</{name}>" for name in NAMES.split()),
    *("<![CDATA[", "]]>", "<!--", "-->", "<break/>", "&e;", "&amp;", "&#32;", ". The ", "\n\n", "5 ± 1 °C", "[1]"),
]
PROLOG = '<?xml version="1.0"?><!DOCTYPE article [<!ENTITY e "a. <italic>B</italic> 5 mM">]><article>'


def is_well_formed(xml: str) -> bool:
    with contextlib.suppress(etree.XMLSyntaxError):
        return etree.fromstring(xml.encode(), PARSER) is not None
    return False


def check(data: bytes) -> None:
    text = "".join(FRAGMENTS[(byte - 128) % len(FRAGMENTS)] if byte >= 128 else chr(byte) for byte in data)
    for source in (text, f"{PROLOG}{text}</article>"):
        try:
            doc = NLP(source)
        except InputError:
            continue
        xml = output.to_xml(doc)
        assert output.strip_xml(xml) == source
        assert is_well_formed(xml) or not (doc._.format == "plain" or is_well_formed(source))
        assert json.loads(output.to_jsonl(doc, tokens=True))["text"] == doc.text
        assert all(line.count("\t") == 9 for line in output.to_conllu(doc).split("\n") if line[:1].isdigit())
        assert output.to_html(doc).count("<script") == 1
        assert "\x1b" not in output.to_summary(doc)
        assert all(output.to_text(doc).splitlines())


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
