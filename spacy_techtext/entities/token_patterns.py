"""What it takes to make spaCy's matchers see concepts, and overlook white-space tokens.

Both are done on a copy of the Doc. The copy holds each token's concepts as one string in ENT_KB_ID, and a CONCEPT
test becomes a regular expression on that.
"""

import json
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import count
from typing import Any

import numpy as np
from spacy.attrs import LEMMA
from spacy.tokens import Doc

from spacy_techtext.core.datafiles import DataFile
from spacy_techtext.core.errors import InputError
from spacy_techtext.core.index import index_of
from spacy_techtext.core.words import words_of
from spacy_techtext.entities.triggers import UNCOMMON, TriggerPlan, is_uncommon
from spacy_techtext.rules.concepts import ConceptHierarchy
from spacy_techtext.rules.doc_concepts import layer_concepts

TokenPattern = list[dict[str, Any]]

_SEPARATOR = "\x1f"
COPIED = ["NORM", "LEMMA", "TAG", "POS", "MORPH", "DEP", "SENT_START", "ENT_IOB", "ENT_TYPE", "ENT_ID", "ENT_KB_ID"]
_LITERALS = {"ORTH", "TEXT", "LOWER"}
_OPERATORS = {"IN": "?=", "NOT_IN": "?!"}


def read_patterns(file: DataFile) -> list[Any]:
    """The checked entries of a JSONL file."""
    entries = []
    for number, line in enumerate(file.text.split("\n"), 1):
        if not line.strip():
            continue
        try:
            entries.append(json.loads(line))
            check(entries[-1])
        except (ValueError, RecursionError, re.error) as error:
            raise InputError.at(file.name, number, getattr(error, "msg", str(error))) from None
    return entries


def check(entry: Any) -> None:
    pattern = entry.get("pattern") if isinstance(entry, Mapping) and "label" in entry else None
    if not isinstance(pattern, str | list) or (
        isinstance(pattern, list) and not all(isinstance(t, dict) for t in pattern)
    ):
        raise InputError(f"an entity pattern needs a label, and a pattern that is a string or a list of tests: {entry}")
    if tests_concept(pattern):
        encoded(list(pattern))
    if "trigger" in entry or "context" in entry:
        _check_trigger(pattern, entry.get("trigger"), entry.get("context", [0, 0]))


def named_concepts(pattern: TokenPattern) -> set[str]:
    tests = (test for token in pattern for key, test in token.items() if str(key).upper() == "CONCEPT")
    return {
        name for test in tests for names in ([[test]] if isinstance(test, str) else test.values()) for name in names
    }


def tests_concept(pattern: Any) -> bool:
    return isinstance(pattern, list) and any(str(key).upper() == "CONCEPT" for token in pattern for key in token)


def encoded(pattern: Sequence[Any]) -> TokenPattern:
    """The pattern as spaCy's matcher can run it on a copy."""
    tokens = [{str(key).upper(): value for key, value in token.items()} for token in pattern]
    if tests_concept(tokens) and any("ENT_KB_ID" in token for token in tokens):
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
    present: list[int | str] = [attribute for attribute in COPIED if doc.has_annotation(attribute)]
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


class DocConcepts:
    """The concepts of a Doc's words, as the strings that encoded patterns test."""

    def __init__(self, doc: Doc, hierarchy: ConceptHierarchy) -> None:
        self._doc, self._hierarchy, self._words = doc, hierarchy, words_of(doc)
        self._lemmas = doc.to_array(LEMMA)
        self._of_layers: dict[int, tuple[str, ...]] = {}
        for start, end, concepts in layer_concepts(doc):
            for at in range(start, end):
                self._of_layers[at] = self._of_layers.get(at, ()) + concepts

    def hashes(self, start: int, end: int, tested: Collection[str]) -> list[int]:
        """For each of these words, the hash of those of its concepts that are tested; 0 if it has none."""
        strings: Any = self._doc.vocab.strings
        words = self._words.words[start:end]
        lemmas = map(strings.__getitem__, self._lemmas.take(self._words.starts[start:end]).tolist())
        hashes = []
        for at, word, concepts in zip(count(start), words, self._hierarchy.of_words(words, list(lemmas))):
            if at in self._of_layers:
                concepts = self._hierarchy.expand(self._of_layers[at] + concepts)
            own = [concept for concept in concepts if concept in tested] if concepts else []
            if UNCOMMON in tested and is_uncommon(word):
                own.append(UNCOMMON)
            hashes.append(strings.add(_SEPARATOR.join(("", *own, ""))) if own else 0)
        return hashes

    def by_token(self, tested: Collection[str]) -> Any:
        values, (words, starts, ends) = np.zeros(len(self._doc), np.uint64), self._words
        for value, start, end in zip(self.hashes(0, len(words), tested) if words else (), starts, ends, strict=True):
            if value:
                values[start:end] = value
        return values


def _check_trigger(pattern: str | list[Any], trigger: Any, context: Any) -> None:
    if isinstance(pattern, str) or type(trigger) is not int or not 0 <= trigger < len(pattern):
        raise InputError(f"trigger must be the position, from 0, of a token in the pattern, not {trigger!r}")
    is_pair = isinstance(context, list | tuple) and len(context) == 2
    if not (is_pair and all(type(size) is int and size >= 0 for size in context) and sum(context) < len(pattern)):
        raise InputError(f"context must count the tokens before and after the entity, such as [1, 0], not {context!r}")
    if any("_" in token or not isinstance(token.get("OP", token.get("op", "")), str) for token in pattern):
        raise InputError(
            f"a pattern with a trigger cannot test extension attributes, and its OP is a string: {pattern}"
        )
    TriggerPlan(pattern, trigger).steps(list)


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
