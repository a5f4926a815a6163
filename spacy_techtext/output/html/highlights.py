"""What the page marks in the text, and what it says about each mark."""

from collections.abc import Iterator
from typing import NamedTuple

from spacy_techtext.output.values import Row
from spacy_techtext.output.wording import describe_frame, describe_span


class Switch(NamedTuple):
    name: str
    noun: str
    is_on: bool
    depth: int  # Of two marks with the same extent, the deeper is inside.


SWITCHES = {
    "sentences": Switch("Sentences", "Sentence", False, 0),
    "terms": Switch("Terms", "Term", True, 7),
    "abbreviations": Switch("Abbreviations", "Abbreviation", True, 8),
    "quantities": Switch("Quantities", "Quantity", True, 4),
    "citations": Switch("Citations", "Citation", True, 5),
    "crossrefs": Switch("Cross-references", "Cross-reference", True, 6),
    "chunks": Switch("Chunks", "Chunk", False, 3),
    "frames": Switch("Frames", "Frame", False, 1),
    "kernels": Switch("Kernel phrases", "Kernel phrase", False, 2),
    "corrections": Switch("Corrections", "Correction", True, 10),
    "unknown": Switch("Unknowns", "Unknown", False, 9),
}
_MOST_ENTRIES, _LONGEST_ENTRY = 4, 220


class Highlight(NamedTuple):
    start: int
    end: int
    layer: str
    value: str
    label: str = ""  # Shown beside it.
    target: int | None = None  # The character that it links to.


def highlights(record: Row, targets: dict[str, int]) -> list[Highlight]:
    """`targets` gives the place of each figure, table and section by its id."""
    found = [*_sentences(record), *_frames(record), *_spans(record, targets)]
    return sorted(found, key=lambda highlight: SWITCHES[highlight.layer].depth)


def _sentences(record: Row) -> Iterator[Highlight]:
    for row in record["sentences"]:
        facts = [f"number {row['sentence']}", row["utterance"], None if row["relevant"] else "not relevant"]
        yield Highlight(row["start_char"], row["end_char"], "sentences", ", ".join(filter(None, facts)))


def _frames(record: Row) -> Iterator[Highlight]:
    for row in record["frames"]:
        value = f"{row['type']} ({row['pivot']})\n{describe_frame(row)}"
        yield Highlight(row["start_char"], row["end_char"], "frames", value, row["type"])


def _spans(record: Row, targets: dict[str, int]) -> Iterator[Highlight]:
    entries = {entry["id"]: entry for entry in record["bibliography"]}
    for row in record["spans"]:
        if (layer := row["layer"]) in SWITCHES:
            lines, places = [describe_span(row)], []
            if row["citation"]:
                cited = [entries[target] for target in row["citation"]["targets"] if target in entries]
                lines += [_shortened(entry["text"]) for entry in cited[:_MOST_ENTRIES]]
                lines += [f"and {len(cited) - _MOST_ENTRIES} more"] * (len(cited) > _MOST_ENTRIES)
                places = [entry["start_char"] for entry in cited]
            elif row["crossref"]:
                places = [targets[target] for target in row["crossref"]["targets"] if target in targets]
            label = row["label"] if layer == "chunks" else (row["correction"] or {}).get("text", "")
            yield Highlight(
                row["start_char"], row["end_char"], layer, "\n".join(lines), label, next(iter(places), None)
            )


def _shortened(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _LONGEST_ENTRY else f"{text[: _LONGEST_ENTRY - 1]}…"
