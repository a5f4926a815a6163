"""How to make a pipeline: plain data, so that every worker can make the same one."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import spacy
from confection import ConfigValidationError
from spacy.language import Language
from spacy.util import dot_to_dict

from spacy_techtext.core.errors import InputError
from spacy_techtext.presets import load

_LEXICON = "techtext_lexicon"
_PATTERNS = "techtext_patterns"
_LIMIT = "nlp.tokenizer.max_"


@dataclass(frozen=True)
class Recipe:
    preset: str = "science"
    pipeline: str | None = None  # A saved pipeline, which takes the preset's place.
    lexicons: tuple[str, ...] = ()
    rules: tuple[str, ...] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)  # Config values by their full dotted names.

    def load(self) -> Language:
        nlp = self._assemble()
        for path in self.lexicons:
            _component(nlp, _LEXICON, {"lexicons": []}, ["techtext_sentences", "techtext_ocr"]).add_file(path)
        for path in self.rules:
            earlier = [name for name in nlp.pipe_names if name != "techtext_merge"]
            _component(nlp, _PATTERNS, {"rules": []}, earlier).add_rules(path)
        return nlp

    def fingerprint(self) -> dict[str, Any]:
        """What decides the annotations, by option. Limits are left out: raising one changes no result."""
        settings = {name: _digest(value) for name, value in self.settings.items() if not name.startswith(_LIMIT)}
        return {
            "--preset": None if self.pipeline else self.preset,
            "--pipeline": self.pipeline and _digest(self.pipeline, folders=True),
            "--lexicon": list(map(_digest, self.lexicons)),
            "--rules": list(map(_digest, self.rules)),
            "--set": settings,
        }

    def options_digest(self, component: str) -> str:
        """A digest of the options that touch this component; empty if none does."""
        prefix = f"components.{component}."
        options = [[name, value] for name, value in sorted(self.settings.items()) if name.startswith(prefix)]
        files = {_LEXICON: self.lexicons, _PATTERNS: self.rules}.get(component, ())
        return _digest([options, files]) if options or files else ""

    def _assemble(self) -> Language:
        config = dot_to_dict(dict(self.settings))
        try:
            return load(self.preset, config=config) if self.pipeline is None else _load_saved(self.pipeline, config)
        except ConfigValidationError as error:
            raise InputError(f"the settings are not valid: {_one_line(error)}") from None


def _load_saved(name: str, config: dict[str, Any]) -> Language:
    if (Path(name) / "config.cfg").is_file():
        return spacy.load(Path(name), config=config)
    if spacy.util.is_package(name):
        return spacy.load(name, config=config)
    raise InputError.at(name, None, "this is neither a saved pipeline's folder nor an installed pipeline")


def _component(nlp: Language, name: str, config: dict[str, Any], earlier: list[str]) -> Any:
    """The pipeline's component of this name, added after the `earlier` ones where it has none."""
    if name in nlp.pipe_names:
        return nlp.get_pipe(name)
    present = [other for other in nlp.pipe_names if other in earlier]
    return nlp.add_pipe(name, config=config, after=present[-1] if present else None, first=not present or None)


def _one_line(error: ConfigValidationError) -> str:
    faults = [f"{'.'.join(map(str, fault.get('loc', ())))}: {fault.get('msg')}" for fault in error.errors or ()]
    return "; ".join(faults) or " ".join(str(error).split())


def _digest(value: object, *, folders: bool = False) -> str:
    """Files count by their content, so that they may move but not change."""
    digest = hashlib.sha256()
    for part in _parts(value, folders):
        digest.update(part + b"\0")
    return digest.hexdigest()[:16]


def _parts(value: object, folders: bool) -> Iterator[bytes]:
    if isinstance(value, list | tuple):
        for item in value:
            yield from _parts(item, folders)
    elif isinstance(value, str) and (files := _files(Path(value), folders)):
        yield from map(Path.read_bytes, files)
    else:
        yield json.dumps(value, sort_keys=True).encode()


def _files(path: Path, folders: bool) -> list[Path]:
    try:
        return [file for file in (sorted(path.rglob("*")) if folders else [path]) if file.is_file()]
    except (OSError, ValueError):  # Most settings are not paths at all.
        return []
