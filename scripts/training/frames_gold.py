"""The gold links of MeasEval, of the materials syntheses and of the wet-lab protocols, in the roles of our frames."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from scripts.corpora import Corpora, Range

_MEASEVAL_ROLES = {"MeasuredEntity": "material", "MeasuredProperty": "property"}
_PROTOCOL_SETTINGS = {"Temperature": "temperature", "Time": "duration", "Speed": "speed"}
# The syntheses label a setting's unit, but not what kind of setting it is.
_SYNTHESIS_SETTINGS = {
    "temperature": r"(deg ?|[°o] ?)?C|K|(room|ambient)[ -]temperature|RT",
    "duration": r"h|hrs?|hours?|mins?|minutes?|s|secs?|seconds?|d|days?|weeks?|overnight",
    "speed": r"rpm",
}
_INSTRUMENTS = {"Device", "Synthesis-Apparatus", "Characterization-Apparatus"}
_MEASURING = {"Amount_Of", "Property_Of", "Apparatus_Attr_Of", "Measure"}
_BACKGROUND = re.compile(r"(abstract|background|introduction|discussion|conclusions?)\W*", re.IGNORECASE)
_OTHER_SECTION = re.compile(
    r".{0,20}\b(methods?|results|procedures|acknowledge?ments?|figures)\b.{0,20}", re.IGNORECASE
)


class Link(NamedTuple):
    """A role of a quantity or of an operation, its anchor. An operation is a link from itself to itself."""

    role: str
    anchor: Range
    filler: Range


class Annotated(NamedTuple):
    text: str
    links: set[Link]


def measeval(corpora: Corpora, split: str) -> Iterator[Annotated]:
    for path in corpora.files(f"measeval/data/{split}/tsv", "*.tsv"):
        with path.open(encoding="utf8", newline="") as file:
            rows = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
        spans = [(row["annotSet"], row["annotType"], (int(row["startOffset"]), int(row["endOffset"]))) for row in rows]
        quantities = {group: where for group, kind, where in spans if kind == "Quantity"}
        links = {
            Link(_MEASEVAL_ROLES[k], quantities[group], where) for group, k, where in spans if k in _MEASEVAL_ROLES
        }
        yield Annotated(next(path.parents[1].glob(f"t*xt/{path.stem}.txt")).read_text("utf8"), links)


def procedures(corpora: Corpora, corpus: str, split: str) -> Iterator[Annotated]:
    """Operations with their things, instruments and settings, and the materials of quantities."""
    for path in corpora.files(f"{corpus}/{split}", "*.ann"):
        yield Annotated(path.with_suffix(".txt").read_text("utf8"), _brat_links(path))


def background(corpora: Corpora) -> Iterator[Annotated]:
    """The introductions and discussions of CRAFT's train split, where next to no verb is a step of a procedure."""
    for pmid in (corpora.root / "craft/articles/ids/craft-ids-train.txt").read_text().split():
        is_background = False
        for line in (corpora.root / f"craft/articles/txt/{pmid}.txt").read_text("utf8").splitlines():
            if _BACKGROUND.fullmatch(line) or _OTHER_SECTION.fullmatch(line):
                is_background = bool(_BACKGROUND.fullmatch(line))
            elif is_background and line.strip():
                yield Annotated(line, set())


def _brat_links(path: Path) -> set[Link]:
    rows = [line.split("\t") for line in path.read_text("utf8").splitlines()]
    kinds, places, texts, relations = {}, {}, {}, []
    for key, fields, *text in (row for row in rows if len(row) > 1):
        name, *rest = fields.split()
        if key.startswith("T"):
            kinds[key], places[key], texts[key] = name, (int(rest[0]), int(rest[-1])), text[0]
        elif key.startswith(("E", "R")):
            relations.append((key, name, [part.split(":") for part in rest]))
    events = {key: places[name.split(":")[1]] for key, name, _ in relations if key.startswith("E")}
    links = {Link("operation", where, where) for where in events.values()}

    def thing(event: str, target: str) -> Link:
        return Link("instrument" if kinds[target] in _INSTRUMENTS else "thing", events[event], places[target])

    for key, name, arguments in relations:
        targets = [target for _, target in arguments]
        if key in events:
            taking_part = [t for role, t in arguments if t in kinds and not role.startswith(("Count", "Measure"))]
            links |= {thing(key, target) for target in taking_part if kinds[target] != "Method"}
        elif name in _MEASURING and set(targets) <= kinds.keys():
            material, quantity = targets if name == "Measure" else targets[::-1]
            links.add(Link("material", places[quantity], places[material]))
        elif name in {"Setting", "Condition_Of", "Apparatus_Of"}:
            event, other = sorted(targets)
            if event not in events or other not in kinds:
                continue
            by_unit = (role for role, unit in _SYNTHESIS_SETTINGS.items() if re.fullmatch(unit, texts[other]))
            if name == "Apparatus_Of":
                links.add(thing(event, other))
            elif role := _PROTOCOL_SETTINGS.get(kinds[other]) or next(by_unit, None):
                links.add(Link(role, events[event], places[other]))
    return links
