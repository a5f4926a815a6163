"""What loading adds to importing spaCy, and what being installed adds to anybody's `spacy.blank`."""

from statistics import median

from scripts.corpora import Corpora
from scripts.runner import Rows, in_new_process
from spacy_techtext.presets import preset_names

_ROUNDS = 3
# The first document counts too, so that work which is put off until then is not hidden.
_LOAD = """
import spacy_techtext
spacy_techtext.load(sys.argv[1])("The cells were washed twice in 5 mM EDTA [3].")
"""
# spaCy imports these for its first pipeline, whatever that holds.
_ENTRY_POINTS = """
for entry_point in distribution("spacy-techtext").entry_points:
    if entry_point.group.startswith("spacy_"):
        entry_point.load()
"""
_TIMED = """
import sys, time, spacy
from importlib.metadata import distribution
began = time.process_time()
{}
print(time.process_time() - began)
"""


def measure(corpora: Corpora) -> Rows:
    yield "loading.entry_points", {"milliseconds": 1000 * _seconds(_ENTRY_POINTS)}
    yield "loading.spacy_blank", {"seconds": _seconds("spacy.blank('en')")}
    for name in preset_names():
        yield f"loading.{name}", {"seconds": _seconds(_LOAD, name)}


def _seconds(code: str, *arguments: str) -> float:
    return median(in_new_process(_TIMED.format(code), *arguments)[0] for _ in range(_ROUNDS))
