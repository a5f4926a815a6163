"""Compare the results of a rule file's examples with those that it expects."""

from collections.abc import Collection, Iterator, Sequence

from spacy.tokens import Doc, Span

from spacy_techtext.chunker.attributes import get_utterance
from spacy_techtext.core.store import layer_spans
from spacy_techtext.patterns.attributes import Frame, get_frames
from spacy_techtext.rules.model import ExpectedResult, RuleExample

_MARKS = ("negated", "hedged")


def frame_differences(doc: Doc, example: RuleExample, own_rules: Collection[str]) -> Iterator[str]:
    """Each expected frame that is missing, and each further one of an expected type or by one of `own_rules`."""
    kinds = {expected.label for expected in example.results}
    left = [frame for frame in get_frames(doc) if frame.type in kinds or frame.rules[0] in own_rules]
    for expected in example.results:
        place = next((at for at, frame in enumerate(left) if _is_expected(frame, expected)), None)
        if place is None:
            yield f"missing {_written(expected)}"
        else:
            del left[place]
    yield from (f"found {_written(_as_result(frame))}" for frame in left)


def chunk_differences(doc: Doc, example: RuleExample, has_matched: bool) -> Iterator[str]:
    """Each expected chunk or utterance type that is missing. With `none`, no rule of the file may have matched."""
    chunks = [(span.label_, flat_text(span)) for span in layer_spans(doc, "chunks")]
    chunks += [(get_utterance(sentence) or "", flat_text(sentence)) for sentence in doc.sents]
    for expected in example.results:
        texts = [text for label, text in chunks if label == expected.label]
        if not texts or not set(expected.args) <= set(texts):
            yield f"missing {expected.label}({', '.join(map(_quoted, expected.args))})"
            yield from (f"found {expected.label}({_quoted(text)})" for text in texts)
    if has_matched and not example.results:
        yield "found a match, where none is expected"


def flat_text(span: Span) -> str:
    return " ".join(span.text.split())


def _as_result(frame: Frame) -> ExpectedResult:
    roles: dict[str, Sequence[str]] = {role: list(map(flat_text, spans)) for role, spans in frame.roles.items()}
    attributes = {name: [value] for name, value in frame.attributes.items()}
    marks = tuple(mark for mark in _MARKS if getattr(frame, mark))
    return ExpectedResult(frame.type, marks, {"pivot": [flat_text(frame.pivot)], **attributes, **roles})


def _is_expected(frame: Frame, expected: ExpectedResult) -> bool:
    """Roles that the example leaves out may hold anything."""
    found = _as_result(frame)
    is_alike = (found.label, set(found.args)) == (expected.label, set(expected.args))
    return is_alike and all(found.roles.get(role) == texts for role, texts in expected.roles.items())


def _written(result: ExpectedResult) -> str:
    roles = (f"{role}={_quoted(text)}" for role, texts in result.roles.items() for text in texts)
    return f"{result.label}({', '.join([*roles, *result.args])})"


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
