"""What it takes to make spaCy's matchers see concepts, and overlook white-space tokens.

Both are done on a copy of the Doc. The copy holds each token's concepts as one string in ENT_KB_ID, and a CONCEPT
test becomes a regular expression on that.
"""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from spacy.attrs import ENT_KB_ID
from spacy.tokens import Doc

from spacy_techtext.core.datafiles import user_file
from spacy_techtext.core.errors import InputError
from spacy_techtext.core.index import index_of
from spacy_techtext.core.words import words_of
from spacy_techtext.rules.concepts import Concepts

TokenPattern = list[dict[str, Any]]

_SEPARATOR = "\x1f"
_COPIED = ["NORM", "LEMMA", "TAG", "POS", "MORPH", "DEP", "SENT_START", "ENT_IOB", "ENT_TYPE", "ENT_ID", "ENT_KB_ID"]
_LITERALS = {"ORTH", "TEXT", "LOWER"}
_OPERATORS = {"IN": "?=", "NOT_IN": "?!"}


def read_patterns(path: str | Path) -> list[Any]:
    """The entries of a JSONL file, in any encoding."""
    entries = []
    for number, line in enumerate(user_file(path).text.split("\n"), 1):
        if not line.strip():
            continue
        try:
            entries.append(json.loads(line))
            check(entries[-1])
        except (ValueError, RecursionError) as error:
            raise InputError.at(path, number, getattr(error, "msg", str(error))) from None
    return entries


def check(entry: Any) -> None:
    pattern = entry.get("pattern") if isinstance(entry, Mapping) and "label" in entry else None
    if not isinstance(pattern, str | list) or (
        isinstance(pattern, list) and not all(isinstance(t, dict) for t in pattern)
    ):
        raise InputError(f"an entity pattern needs a label, and a pattern that is a string or a list of tests: {entry}")
    if tests_concept(pattern):
        encoded(list(pattern))


def tests_concept(pattern: Any) -> bool:
    return isinstance(pattern, list) and any(str(key).upper() == "CONCEPT" for token in pattern for key in token)


def encoded(pattern: Sequence[Any]) -> TokenPattern:
    """The pattern as spaCy's matcher can run it on a copy."""
    tokens = [{str(key).upper(): value for key, value in token.items()} for token in pattern]
    if any("ENT_KB_ID" in token for token in tokens):
        raise InputError(f"one pattern cannot test both CONCEPT and ENT_KB_ID: {pattern}")
    for token in tokens:
        if "CONCEPT" in token:
            token["ENT_KB_ID"] = {"REGEX": _concept_expression(token.pop("CONCEPT"))}
    return tokens


def retokenized(pattern: TokenPattern, tokenize: Callable[[str], Doc]) -> list[TokenPattern]:
    """The pattern with a token for each piece, if it spells out a word that this tokenizer cuts, such as "IL-6"."""
    tokens: TokenPattern = []
    for token in pattern:
        key, word = next(iter(token.items())) if len(token) == 1 else ("", "")
        pieces = index_of(tokenize(word)).words if str(key).upper() in _LITERALS and isinstance(word, str) else []
        if len(pieces) > 1 and "".join(pieces) == word:
            tokens += [*({key: piece, "SPACY": False} for piece in pieces[:-1]), {key: pieces[-1]}]
        else:
            tokens.append(token)
    return [tokens] if len(tokens) > len(pattern) else []


def without_spaces(doc: Doc) -> list[int]:
    """The tokens that are not white space. A blank line stays, so that nothing matches across paragraphs."""
    return [i for i, word in enumerate(index_of(doc).words) if not word.isspace() or word.count("\n") > 1]


def copy_of(doc: Doc, tokens: Sequence[int]) -> Doc:
    view = index_of(doc)
    spaces = [view.text[view.ends[i] : view.ends[i] + 1].isspace() for i in tokens]
    copy = Doc(doc.vocab, [view.words[i] for i in tokens], spaces)
    present: list[int | str] = [attribute for attribute in _COPIED if doc.has_annotation(attribute)]
    if present and tokens:
        values: Any = doc.to_array(present)
        copy.from_array(present, values[list(tokens)])
    # The values of token extensions are filed by character offset.
    extended: list[Any] = [
        key for key in doc.user_data if isinstance(key, tuple) and key[0] == "._." and key[-1] is None
    ]
    if extended:
        moved = {view.starts[i]: token.idx for i, token in zip(tokens, copy, strict=True)}
        filed: Any = {(*key[:2], moved[key[2]], None): doc.user_data[key] for key in extended if key[2] in moved}
        copy.user_data.update(filed)
    return copy


def write_concepts(copy: Doc, doc: Doc, tokens: Sequence[int], concepts: Sequence[Concepts]) -> None:
    add, content = doc.vocab.strings.add, words_of(doc)
    values: Any = np.zeros(len(doc), np.uint64)
    for own, start, end in zip(concepts, content.starts, content.ends, strict=True):
        if own:
            values[start:end] = add(_SEPARATOR.join(("", *own, "")))
    copy.from_array([ENT_KB_ID], values[list(tokens)])


def _concept_expression(test: Any) -> str:
    tests = {"IN": [test]} if isinstance(test, str) else test
    if not (isinstance(tests, dict) and tests and all(map(_is_set_test, tests.items()))):
        raise InputError(f'CONCEPT takes a name, {{"IN": [names]}} or {{"NOT_IN": [names]}}, not {test!r}')
    return "^" + "".join(
        f"({_OPERATORS[operator.upper()]}.*{_SEPARATOR}(?:{'|'.join(map(re.escape, names))}){_SEPARATOR})"
        for operator, names in tests.items()
    )


def _is_set_test(test: tuple[Any, Any]) -> bool:
    operator, names = test
    return str(operator).upper() in _OPERATORS and isinstance(names, list) and all(isinstance(n, str) for n in names)
