"""A lexicon of 500,000 entries: loading it from a saved pipeline, and matching with it beside the starter lexicon.

The entries are invented, but half of their words are English, so that most words of a text start some entry.
"""

import random
import tempfile
from collections.abc import Iterator
from functools import partial

import spacy_techtext
from scripts.corpora import Corpora
from scripts.runner import Rows, cpu_seconds, in_new_process
from spacy_techtext.core.english import word_list

_ENTRIES = 500_000
_SYLLABLES = [consonant + vowel for consonant in "bcdfghklmnprstvz" for vowel in "aeiou"]
_LOAD = """
import re, sys, time, spacy
began = time.process_time()
spacy.load(sys.argv[1])("The cells were washed.")
print(time.process_time() - began, re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def invented_entries(count: int) -> Iterator[dict[str, str]]:
    chance, english = random.Random(0), word_list("words") + word_list("rare")
    for number in range(count):
        size = chance.choice((1, 2, 2, 3, 3, 4))
        words = [
            chance.choice(english) if size > 1 and chance.random() < 0.5 else "".join(chance.choices(_SYLLABLES, k=4))
            for _ in range(size)
        ]
        form = " ".join(words) + chance.choice(("", "", "", f" {number % 20}", f"-{number % 9}"))
        yield {"form": form, "category": f"KIND{number % 40}", "id": f"X:{number:07}"}


def measure(corpora: Corpora) -> Rows:
    small, large = spacy_techtext.load("fast"), spacy_techtext.load("fast")
    large.get_pipe("techtext_lexicon").add_entries(invented_entries(_ENTRIES))
    with tempfile.TemporaryDirectory() as folder:
        large.to_disk(folder)
        seconds, kilobytes = in_new_process(_LOAD, folder)
    yield "lexicon.500k.loading", {"seconds": seconds, "megabytes": round(kilobytes / 1024)}

    matching, whole, tokens = [0.0, 0.0], [0.0, 0.0], 0
    for path in corpora.files("craft/articles/txt", "*.txt"):
        text = path.read_text("utf8")
        for side, nlp in enumerate((small, large)):
            docs = []
            whole[side] += cpu_seconds(lambda: docs.append(nlp.make_doc(text)))  # noqa: B023
            for name, component in nlp.pipeline:
                seconds = cpu_seconds(partial(component, docs[0]))
                whole[side] += seconds
                matching[side] += seconds * (name == "techtext_lexicon")
        tokens += len(docs[0])
    yield "lexicon.starter.matching", {"microseconds a token": 1e6 * matching[0] / tokens}
    yield "lexicon.500k.matching", {"times starter": matching[1] / matching[0], "whole preset": whole[1] / whole[0]}
