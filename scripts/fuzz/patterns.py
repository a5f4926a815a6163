"""Fuzz the actions, stages and declarations of pattern rules: a file is refused by name, or it runs.

python -m scripts.fuzz.patterns -max_total_time=120 -max_len=48 -len_control=0
"""

import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import atheris
import spacy

from spacy_techtext.core.errors import InputError

with atheris.instrument_imports(include=["spacy_techtext"]):
    from spacy_techtext.patterns.component import PatternMatcher

READER = spacy.blank("en")
READER.add_pipe("sentencizer")
TEXT = "\n a b c a.  b a-b\nc c. \n\n a. "
FILE = Path(tempfile.mkdtemp(), "fuzz.rules")
# Random bytes seldom spell a rule, so they choose the parts of one.
STATEMENTS = """stage filter|stage one|stage two early|stage three exclusive|stage last|stage four odd|separate f
share x|share x y among f|share among|concept f is g = a|concept g is f|concept k = "a b" c|concept = a
concepts nowhere"""
PATTERNS = """any|x="a"|pivot=any y=any*|x=any+ head="c"|activator=(any pivot="b")|(pivot=any)+ x=any|x=segment(S)
frame(g) y=any?|x=concept(k)+|topic(t) x=any|x="new" y=any?|time=any pivot=any|x=NN|start x=any{,2} "b"|x=any end"""
ACTIONS = """frame(f)|frame(g, k=v)|frame(kind_of=g)|frame|pivot(x)|fill|fill(x)|fill(y, x, each=S)|fill(x, full=S)
fill(x, reach=2, to=next)|fill(frame=f)|segment(S)|segment(S, x)|segment(_S, y)|concept(k, x)|tag(NN)|bracket(NP, x)
hide|hide(x)|supply(new)|supply(new, x, tag=NN)|topic(t)|topic(t, within=1)|keep|keep(first=1, reach=1)|drop|negate
hedge(x)|cancel(x)|shift|set(k=w)|skip|fill(x, reach=-1)"""


def choose(parts: str, byte: int) -> str:
    options = parts.replace("\n", "|").split("|")
    return options[byte % len(options)]


def check(data: bytes) -> None:
    lines = [
        f"rule {at}: {choose(PATTERNS, data[at + 1])} => {choose(ACTIONS, data[at + 2])}"
        + f", {choose(ACTIONS, data[at + 3])}" * (data[at] % 3 == 1)
        if data[at] % 3
        else choose(STATEMENTS, data[at + 1])
        for at in range(0, min(len(data), 48) - 3, 4)
    ]
    FILE.write_text("\n".join(lines), "utf8")
    late = PatternMatcher(READER, "late", rules=[str(FILE)], concepts=[], stages=None, rules_from=None)
    pipeline = SimpleNamespace(components=[("late", late)])  # add_pipe would take most of the time.
    early = PatternMatcher(pipeline, "early", rules=[], concepts=[], stages=["early"], rules_from="late")
    try:
        late.prepare()
    except InputError as error:
        if str(FILE) not in str(error):
            raise
    else:
        doc = late(early(READER(TEXT)))
        spans = [span for frame in doc._.frames for fillers in frame.roles.values() for span in fillers]
        assert all(span.text == span.text.strip() != "" for span in (*spans, *doc.spans["segments"])), lines
        assert all(frame.pivot._.relevant for frame in doc._.frames), lines
        late.explain(doc)


if __name__ == "__main__":
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
