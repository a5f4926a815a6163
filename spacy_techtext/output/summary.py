"""What was found in a Doc, in a few lines."""

from collections import Counter
from collections.abc import Iterator

from rich.cells import cell_len, set_cell_size
from spacy.tokens import Doc

from spacy_techtext.core.index import sentence_bounds
from spacy_techtext.core.spacy_internals import span_group
from spacy_techtext.output.tables import to_records
from spacy_techtext.output.wording import Row, counted, describe_frame, describe_span, one_line
from spacy_techtext.patterns.attributes import pattern_results
from spacy_techtext.reading.attributes import display_text

_HEADINGS = {
    "terms": "Terms",
    "abbreviations": "Abbreviations",
    "quantities": "Quantities",
    "citations": "Citations",
    "crossrefs": "Cross-references",
    "corrections": "Corrections",
    "kernels": "Kernel phrases",
    "unknown": "Unknowns",
}
_TALLIED = ("terms", "quantities", "citations", "tables", "corrections")
_EXAMPLES = 8
_TEXT_WIDTH, _LINE_WIDTH = 36, 110


def to_summary(doc: Doc, doc_id: str = "") -> str:
    """The document's size, and for each layer its count and its most frequent annotations with their values.

    Args:
        doc: A Doc from any pipeline.
        doc_id: The first line, if given.

    Example:
        >>> "2 min  2 minute (120 s)" in to_summary(nlp("It took 2 min."))
        True
    """
    record = to_records(doc, doc_id)
    sections = [_head(doc, record)]
    for layer, heading in _HEADINGS.items():
        rows = [row for row in record["spans"] if row["layer"] == layer]
        # Bare numbers would crowd out the measurements.
        telling = [row for row in rows if row["quantity"] and row["quantity"]["unit_text"]]
        shown = telling if len(telling) >= _EXAMPLES else rows
        examples = [(display_text(doc, row["start_char"], row["end_char"]), describe_span(row)) for row in shown]
        sections.append(_section(heading, examples, len(rows)))
    frames = [(f"{row['type']} ({row['pivot']})", describe_frame(row)) for row in record["frames"]]
    sections.append(_section("Frames", frames, len(frames)))
    return "\n\n".join(filter(None, map("\n".join, sections))) + "\n"


def count_annotations(docs: list[Doc]) -> Counter[str]:
    """For a run's closing summary."""
    sizes = {"tokens": sum(map(len, docs)), "sentences": sum(len(sentence_bounds(doc)) - 1 for doc in docs)}
    sizes |= {name: sum(len(span_group(doc, name) or ()) for doc in docs) for name in _TALLIED}
    return Counter(sizes | {"frames": sum(map(_count_frames, docs))})


def _count_frames(doc: Doc) -> int:
    """As many as `doc._.frames` has, without the cost of making them."""
    return sum({results["owner"]: len(results["frames"]) for results in pattern_results(doc)}.values())


def _head(doc: Doc, record: Row) -> Iterator[str]:
    yield from map(one_line, filter(None, (record["doc_id"], record["title"])))
    sizes = {
        "block": len(doc.spans.get("blocks", ())),
        "sentence": len(record["sentences"]),
        "token": len(doc),
        "table": len(doc.spans.get("tables", ())),
        "chunk": len(doc.spans.get("chunks", ())),
        "reference": len(record["bibliography"]),
    }
    yield f"{record['format']}: {', '.join(counted(size, noun) for noun, size in sizes.items() if size) or 'no text'}"
    if record["topics"]:
        yield f"topics: {', '.join(record['topics'])}"


def _section(heading: str, examples: list[tuple[str, str]], total: int) -> Iterator[str]:
    if not examples:
        return
    yield f"{heading} ({total:,})"
    common = Counter((one_line(text), one_line(value)) for text, value in examples).most_common(_EXAMPLES)
    width = min(max(cell_len(text) for (text, _), _ in common), _TEXT_WIDTH)
    for (text, value), count in common:
        line = f"  {set_cell_size(_cut(text, width), width)}  {_cut(value, _LINE_WIDTH - width)}"
        yield f"{line.rstrip()}  ×{count:,}" if count > 1 else line.rstrip()
    if rest := total - sum(count for _, count in common):
        yield f"  and {rest:,} more"


def _cut(text: str, width: int) -> str:
    return text if cell_len(text) <= width else f"{set_cell_size(text, width - 1)}…"
