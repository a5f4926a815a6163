"""The news pack on MUC stories: relevant stories kept, words filtered out, and the F1 of each story's role fillers."""

import re
from collections import Counter

from scripts.corpora import Corpora
from scripts.runner import Rows, preset
from scripts.tally import Tally

_SLOTS = {
    "perpetrator": "PerpInd",
    "organization": "PerpOrg",
    "target": "Target",
    "victim": "Victim",
    "weapon": "Weapon",
}


def measure(corpora: Corpora) -> Rows:
    kept, words = Counter[bool](), Counter[bool]()
    tallies = {role: Tally() for role in ("fillers", *_SLOTS)}
    for text, templates in corpora.stories():
        doc = preset("news")(text)
        for sentence in doc.sents:
            words[sentence._.relevant] += len(sentence.text.split())
        if templates:
            kept[any(sentence._.relevant for sentence in doc.sents)] += 1
        frames = doc._.frames
        for role, slot in _SLOTS.items():
            # An entity is found if any of its mentions is.
            wanted = {frozenset(_plain(name) for name, _ in entity) for t in templates for entity in t[slot]}
            found = {_plain(span.text) for frame in frames for span in frame.roles.get(role, ())}
            right = sum(any(name in entity for entity in wanted) for name in found)
            for tally in (tallies[role], tallies["fillers"]):
                tally.add_counts(right, len(found), sum(bool(entity & found) for entity in wanted), len(wanted))
    yield "news.filter", {"kept": kept[True] / kept.total(), "filtered": words[False] / words.total()}
    for role, tally in tallies.items():
        yield f"news.{role}", {"f1": tally.f1}


def _plain(text: str) -> str:
    return " ".join(word for word in re.findall(r"\w+", text.lower()) if word not in ("a", "an", "the"))
