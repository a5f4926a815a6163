"""All that a Doc shows through spaCy and through any registered extension, as JSON data."""

import dataclasses
import json
from collections.abc import Mapping
from pathlib import Path

from spacy.tokens import Doc, Span, Token
from spacy.tokens.underscore import Underscore

SOURCES = [
    (Path(__file__).parent.parent / "assets" / "article.xml").read_text("utf8"),
    "Tlie zorbulase was heated to 70 °C for 5 min (Example, 2019; see Fig. 2).\nPress Ctrl+S to save the file.",
]


def plain(value):
    if isinstance(value, Span):
        return [value.start_char, value.end_char, value.label_]
    if isinstance(value, Token):
        return value.idx
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if not field.name.startswith("_")]
        return {name: getattr(value, name) for name in [*names, "rows", "value"] if hasattr(value, name)}
    return dict(value) if isinstance(value, Mapping) else str(value)


def extensions(owner):
    kinds = {Doc: Underscore.doc_extensions, Span: Underscore.span_extensions, Token: Underscore.token_extensions}
    # spaCy's own converters leave extensions behind, which hold a value and have no getter.
    return {name: owner._.get(name) for name, (_, _, getter, _) in kinds[type(owner)].items() if getter}


def snapshot(doc):
    shot = {
        "doc": extensions(doc),
        "tokens": [[t.text_with_ws, t.tag_, t.pos_, t.lemma_, t.norm_, t.ent_type_, extensions(t)] for t in doc],
        "sentences": [[sentence, extensions(sentence)] for sentence in doc.sents],
        "spans": {layer: [[span, span.id_, extensions(span)] for span in spans] for layer, spans in doc.spans.items()},
    }
    return json.loads(json.dumps(shot, default=plain))
