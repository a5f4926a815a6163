"""What the page marks in the text, and what it says about each mark."""

from bisect import bisect_right
from collections.abc import Iterator
from operator import itemgetter
from typing import NamedTuple

from spacy_techtext.output.wording import Row, describe_frame, describe_span, one_line, shortened


class LayerSwitch(NamedTuple):
    name: str
    noun: str
    is_on: bool
    depth: int  # Of two marks with the same extent, the deeper is inside.


SWITCHES = {
    "sentences": LayerSwitch("Sentences", "Sentence", False, 0),
    "terms": LayerSwitch("Terms", "Term", True, 7),
    "abbreviations": LayerSwitch("Abbreviations", "Abbreviation", True, 8),
    "quantities": LayerSwitch("Quantities", "Quantity", True, 4),
    "citations": LayerSwitch("Citations", "Citation", True, 5),
    "crossrefs": LayerSwitch("Cross-references", "Cross-reference", True, 6),
    "chunks": LayerSwitch("Chunks", "Chunk", False, 3),
    "frames": LayerSwitch("Frames", "Frame", False, 1),
    "kernels": LayerSwitch("Kernel phrases", "Kernel phrase", False, 2),
    "corrections": LayerSwitch("Corrections", "Correction", True, 10),
    "unknown": LayerSwitch("Unknowns", "Unknown", False, 9),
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
    cells = sorted(record["cells"], key=itemgetter("start_char"))
    for row in record["spans"]:
        if (layer := row["layer"]) in SWITCHES:
            lines, places = [describe_span(row)], []
            if row["citation"]:
                cited = [entries[target] for target in row["citation"]["targets"] if target in entries]
                lines += [shortened(one_line(entry["text"]), _LONGEST_ENTRY) for entry in cited[:_MOST_ENTRIES]]
                lines += [f"and {len(cited) - _MOST_ENTRIES} more"] * (len(cited) > _MOST_ENTRIES)
                places = [entry["start_char"] for entry in cited]
            elif row["crossref"]:
                places = [targets[target] for target in row["crossref"]["targets"] if target in targets]
            elif row["quantity"] and (after := bisect_right(cells, row["start_char"], key=itemgetter("start_char"))):
                lines += _cell_lines(cells[after - 1]) if row["end_char"] <= cells[after - 1]["end_char"] else []
            label = row["label"] if layer == "chunks" else (row["correction"] or {}).get("text", "")
            yield Highlight(
                row["start_char"], row["end_char"], layer, "\n".join(lines), label, next(iter(places), None)
            )


def _cell_lines(cell: Row) -> list[str]:
    lists = {"column": cell["column_headers"], "row": cell["row_headers"], "note": cell["notes"]}
    return [f"{name}: {' › '.join(texts)}" for name, texts in lists.items() if texts]
