"""Fuzz numbers, units and quantities, in both languages.

python -m scripts.fuzz.quantities -max_total_time=120 -max_len=32 -len_control=0
"""

import math
import sys

import atheris

import spacy_techtext

with atheris.instrument_imports(include=["spacy_techtext.quantities"]):
    PIPELINES = [spacy_techtext.load("fast"), spacy_techtext.load("nb")]
    for pipeline in PIPELINES:
        pipeline("It is 5 mm.")
    from spacy_techtext.quantities.attributes import quantity_parts

# Random bytes seldom spell a quantity, so most of them choose a piece of one.
WORDS = (
    "10| 000|1990|105|e308|, |. |\n\n| to | and | or more|between |from |about |over |minus | per | by | in| out of |"
    " vs. |(SD |pH |day |Tel. |March |one|two |twenty-| hundred| million|half | a | third| point |fold| square |"
    " squared| cells|m|mm|km|g|kg|s|h|min|ft|M|K|C|N|°C|°F|dB|dBm|L|kb|Mb|a|ppb|ton|rpm|CO2| og | til |to|tusen|"
    " mill.|kr | prosent|<p>|</p>|<sup>|</sup>|<sub>|</sub>|<td>"
)
SIGNS = ".,-–−+±×x/:^*·()[]{}%‰°′″'\"$€<>≤~=½²³⁻¹√eE\n\t\u2009\xa0İſKß٣"
PIECES = [*"0123456789" * 3, *" " * 16, *SIGNS, *WORDS.split("|")]


def check(data: bytes) -> None:
    text = "".join(PIECES[byte] if byte < len(PIECES) else chr(byte - len(PIECES) + 65) for byte in data)
    doc, end = PIPELINES[len(data) % 2](text), 0
    for span in doc.spans["quantities"]:
        quantity, at = span._.quantity, span.start_char
        assert end <= span.start < span.end, text
        assert (len(quantity.values) == 1) == (quantity.kind == "value"), text
        assert all(map(math.isfinite, (*quantity.values, quantity.uncertainty or 0))), text
        assert quantity.unit is None or quantity.to_si() or "decibel" in quantity.unit, text
        for part in quantity_parts(span):
            assert at <= part.start_char < part.end_char <= span.end_char, text
            at = part.end_char
        end = span.end


if __name__ == "__main__":
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
