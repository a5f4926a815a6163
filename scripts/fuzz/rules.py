"""Fuzz the rule parser, and run whatever it accepts as the chunker's scans.

python -m scripts.fuzz.rules -max_total_time=120 -max_len=64
"""

import sys

import atheris

with atheris.instrument_imports(include=["spacy_techtext.rules", "spacy_techtext.chunker"]):
    from spacy_techtext.chunker.cascade import SCANS, Cascade, ScanInput
    from spacy_techtext.core.datafiles import DataFile
    from spacy_techtext.core.errors import InputError
    from spacy_techtext.rules.parser import parse

# Random bytes seldom spell a rule, so most of them choose a piece of one.
SPELLINGS = (
    "rule a: ¦rule b priority 2: ¦rule c shortest: ¦ => build(NP)\n¦ => enclose(X), skip\n¦ => retag(NN, kind=k)\n¦"
    " => utterance(S)\n¦ => skip\n¦ => ¦build(¦tag=head¦define d = ¦d ¦scan s¦scan t¦ repeat¦ replace¦ before s¦\n¦"
    'version ¦include "x"\n¦NN ¦DT ¦NP ¦any ¦start ¦end ¦"a" ¦"a b" ¦"a-b" ¦word(¦tag(¦chunk(C) ¦shape(¦title¦exact(¦'
    'kind(k) ¦head=¦x=¦after(¦before(¦not ¦and ¦or ¦with ¦(¦)¦) ¦|¦*¦+¦?¦{¦}¦{2,3}¦{,9}¦999999¦,¦[¦]¦"¦\\¦#¦ ¦-¦0¦'
    "1¦“¦ß¦\0"
)
PIECES = SPELLINGS.split("¦")
DIALECT = SCANS._replace(spans=["chunk"])
WORDS = [("a", "DT"), ("b", "NN"), ("a", "NN"), ("-", "HYPH"), ("b", "NN"), ("A", "")]


def check(data: bytes) -> None:
    text = "".join(PIECES[byte % len(PIECES)] if byte < 2 * len(PIECES) else chr(byte - 100) for byte in data)
    file = DataFile("fuzz", text if len(data) % 4 == 0 else f"rule z: {text} => build(NP)")
    try:
        cascade = Cascade(parse([file], DIALECT, lambda name, _: DataFile(name, "define d = NN")))
    except InputError as error:
        if not str(error).startswith("fuzz"):  # It must name the file.
            raise
        return
    masks = cascade.grammar.masks["word"]
    symbols = cascade.symbols.numbers(masks[word] | cascade.effects.of_tag(tag) for word, tag in WORDS)
    for _, start, end, head in cascade.run(ScanInput(symbols, [2, len(WORDS)])).trees.T:
        assert 0 <= start <= head < end <= len(WORDS), file
        assert not start < 2 < end, file


if __name__ == "__main__":
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
