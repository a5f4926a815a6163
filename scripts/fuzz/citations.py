"""Fuzz citations, reference lists, cross-references and definitions.

python -m scripts.fuzz.citations -max_total_time=120
"""

import sys

import atheris

import spacy_techtext

with atheris.instrument_imports(include=["spacy_techtext.citations", "spacy_techtext.abbreviations"]):
    NLP = spacy_techtext.load("fast")
    NLP("It creeps [1].")

# Random bytes seldom spell a citation, so most of them choose a piece of one.
PIECES = [
    *"()[],;:.–-&'’§=²¹٣İß\xad\xa0\t\n",
    *[" "] * 12,
    *(
        "\n\n",
        ", ",
        "; ",
        ". ",
        " (",
        ") ",
        " [",
        "] ",
        "0",
        "1",
        "2",
        "3",
        "12",
        "123",
        "2.1",
        "S1",
        "II",
        "a",
        "b",
        "A",
        "s",
    ),
    *(
        "1990",
        "2001a",
        "in press",
        "submitted",
        "Orlen",
        "Li",
        "van der ",
        "A. ",
        "AB",
        " et al.",
        " and ",
        "Team",
        "'s",
    ),
    *(
        "see ",
        "e.g., ",
        " in ",
        "ref. ",
        "Fig. ",
        "Figs. ",
        "Eq. ",
        "Table ",
        "pp. ",
        "Supplementary ",
        "panel ",
        "mice",
    ),
    *("\n\nReferences\n\n", "\n\nAbbreviations\n\n", "Abbreviations: ", "Orlen A, Li B. Creep. J Met. 1990;3:1-4.\n"),
    *("grain boundary", "GB", "GBs", "β", "three", "doi:10.1000/x", "x = y (1)\n", "(Li, 2001)", "[1–3]", "Li (2001)"),
    *("<p>", "</p>", "<sup>", "</sup>", "<article>", '<xref ref-type="bibr" rid="r1">', '<xref rid="f1">', "</xref>"),
    *('<ref id="r1">', "</ref>", "<label>", "</label>", '<fig id="f1">', "<surname>", "<year>", "<term>", "<def>"),
    *("<def-item>", '<abbrev alt="a b">', "</abbrev>"),
]


def check(data: bytes) -> None:
    doc = NLP("".join(PIECES[byte] if byte < len(PIECES) else chr(byte - len(PIECES) + 32) for byte in data))
    for layer, attribute in (("citations", "citation"), ("crossrefs", "crossref"), ("abbreviations", "expansion")):
        end = 0
        for span in doc.spans[layer]:
            assert end <= span.start < span.end, (layer, doc._.source)
            assert span._.get(attribute), (layer, doc._.source)
            end = span.end
    cited = {token.i for span in doc.spans["citations"] for token in span}
    assert not any(token.i in cited for span in doc.spans["crossrefs"] for token in span), doc._.source
    if doc._.format == "plain":
        entries = doc._.bibliography
        assert all(target in entries for span in doc.spans["citations"] for target in span._.citation.targets)
    assert all(name == entry.id for name, entry in doc._.bibliography.items())


if __name__ == "__main__":
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
