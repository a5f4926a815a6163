"""Fuzz the reader, the tokenizer and the sentences: python -m scripts.fuzz.markup -max_total_time=180"""

import sys
import warnings

import atheris

with atheris.instrument_imports(include=["spacy_techtext"]):
    import spacy_techtext
    from spacy_techtext.core.encodings import decode
    from spacy_techtext.core.errors import InputError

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


def check(data: bytes) -> None:
    source = "".join(FRAGMENTS[(byte - 128) % len(FRAGMENTS)] if byte >= 128 else chr(byte) for byte in data)
    try:
        doc = NLP(source)
        decode(data, "fuzz")
    except InputError:
        return
    assert doc._.format != "plain" or doc.text == source
    assert all(len(block) for block in doc.spans["blocks"])
    for sentence in doc.sents:
        start, end = sentence._.source_range
        assert 0 <= start <= end <= len(source)
        assert sentence.text.strip() or not doc.text.strip()
        assert isinstance(sentence._.markup + sentence._.display + "".join(sentence._.section), str)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
