"""Fuzz the readers of lexicons and sheets, and the matcher: python -m scripts.fuzz.lexicon -max_total_time=180"""

import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["spacy_techtext"]):
    import spacy_techtext
    from spacy_techtext.core.errors import InputError
    from spacy_techtext.lexicon.component import TermFinder
    from spacy_techtext.workbench.decisions import EntryFile
    from spacy_techtext.workbench.sheet import read_sheet, sheet_text

    NLP = spacy_techtext.load("fast", enable=["techtext_lexicon"])
    MERGE = NLP.create_pipe("techtext_merge")

FOLDER = tempfile.TemporaryDirectory()
NAMES = ("a.jsonl", "a.csv", "a.tsv", "a.txt", "a.obo", "a.zip", "raw.csv")
# A byte stands for one of these or for itself, so that the fuzzer reaches whole fields at once.
FRAGMENTS = [
    *("form", "category", "id", "tag", "concepts", "synonyms", "standalone", "version", "decision", "count", "yes"),
    *('{"form": "', '", "', '": "', '": [', '"}\n', "null", "1e999", "\\u0000", "\\ud800", "form,id\n", "form\tid\n"),
    *("[Term]\nid: X:1\n", "name: ", 'synonym: "', '" EXACT []\n', "is_a: X:1 ! ", "is_obsolete: true\n"),
    *(
        "label",
        "synonym 2",
        "obsolete",
        "parents",
        "preferred label",
        '[{"form": "',
        '"}, ',
        '"}]',
        "!",
        "\\!",
        ' {a="',
    ),
    *("<sup>", "</sup>", "<sub>", "</sub>", "<GK>", "</GK>", "<SCP>", "</SCP>", "&agr;", "&#32;", "<!--", "-->"),
    *("α", "alpha", "ß", "İ", "ﬁ", "²", "₂", "⁻", "–", "\u00ad", "\u00a0", "\u0301", "\u2028", "½", "٣", "′", "·"),
    *("Na", "Cl", "H2O", "Fe(III)", "methyl", "-2-", "propan", "ol", " acid", "poly", "32P", "pump", " of ", "mice"),
]


def check(data: bytes) -> None:
    name = NAMES[data[0] % len(NAMES)] if data else NAMES[0]
    text = "".join(FRAGMENTS[(byte - 128) % len(FRAGMENTS)] if byte >= 128 else chr(byte) for byte in data[1:])
    path = Path(FOLDER.name, name)
    path.write_bytes(data[1:] if name in NAMES[-2:] else text.encode())
    with suppress(InputError):
        finder = TermFinder("fuzz", lexicons=[str(path)], chemistry=[], scorer=None)
        finder.from_bytes(finder.to_bytes())(NLP.make_doc(text))
    with suppress(InputError):
        EntryFile(path).forms()
    with suppress(InputError):
        forms = [suggestion.form for suggestion in read_sheet(path) if suggestion.form.isprintable()]
        path.write_text(sheet_text(s for s in read_sheet(path) if s.form.isprintable()), "utf8")
        assert [suggestion.form for suggestion in read_sheet(path)] == forms
    with suppress(InputError):
        doc = NLP(text)
        items = [item.form for item in doc._.items]
        assert [item.form for item in MERGE(doc)._.items] == items


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
