"""How to make a pipeline: plain data, so that every worker can make the same one."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import spacy
import srsly
from confection import ConfigValidationError
from spacy.language import Language
from spacy.util import dot_to_dict

from spacy_techtext.core.component import Saved
from spacy_techtext.core.errors import InputError
from spacy_techtext.presets import load

TOKENIZER = "tokenizer"
_LEXICON = "techtext_lexicon"
_PATTERNS = "techtext_patterns"
_LIMIT = "nlp.tokenizer.max_"


@dataclass(frozen=True)
class Recipe:
    """A preset or a saved pipeline, with the lexicons, rules and settings that the command adds."""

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

    def changes_components(self) -> bool:
        return bool(self.lexicons or self.rules or self._settings_of(""))

    def digests(self, nlp: Language) -> dict[str, str]:
        """For each step that an option touches, a digest of its settings and of the files that it really loaded."""
        added = {_LEXICON: self.lexicons, _PATTERNS: self.rules}
        steps = {TOKENIZER: ("nlp.tokenizer.", nlp.tokenizer)}
        steps |= {name: (f"components.{name}.", step) for name, step in nlp.pipeline}
        return {
            name: _digest([self._settings_of(prefix), _contents(step)])
            for name, (prefix, step) in steps.items()
            if added.get(name) or self._settings_of(prefix)
        }

    def fingerprint(self, digests: Mapping[str, str]) -> dict[str, Any]:
        """What decides the annotations, by option."""
        others = dict(digests)
        return {
            "--preset": None if self.pipeline else self.preset,
            "--pipeline": self.pipeline and _digest(map(Path.read_bytes, _pipeline_files(self.pipeline))),
            "--lexicon": others.pop(_LEXICON, None) if self.lexicons else None,
            "--rules": others.pop(_PATTERNS, None) if self.rules else None,
            "--set": _digest([self._settings_of(""), others]),
        }

    def _settings_of(self, prefix: str) -> dict[str, Any]:
        """Limits are left out: raising one changes no result."""
        return {name: v for name, v in self.settings.items() if name.startswith(prefix) and not name.startswith(_LIMIT)}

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


def _pipeline_files(name: str) -> list[Path]:
    folder = (
        spacy.util.get_package_path(name) if not Path(name).exists() and spacy.util.is_package(name) else Path(name)
    )
    return [file for file in sorted(folder.rglob("*")) if file.is_file() and file.suffix != ".pyc"]


def _contents(step: Any) -> bytes:
    """What a step saves, with its copies of included files, less the files' names: they may move but not change."""
    saved = step.to_bytes(exclude=["vocab"]) if hasattr(step, "to_bytes") else b""
    return bytes(srsly.msgpack_dumps(_unnamed(srsly.msgpack_loads(saved))) if isinstance(step, Saved) else saved)


def _unnamed(state: Any) -> Any:
    if not isinstance(state, dict):
        return state
    return [
        [item for item in value if not isinstance(item, str)] if key == "added" else _unnamed(value)
        for key, value in state.items()
    ]


def _digest(parts: Iterable[object]) -> str:
    digest = b""
    for part in parts:
        data = part if isinstance(part, bytes) else json.dumps(part, sort_keys=True).encode()
        digest = hashlib.sha256(digest + data).digest()
    return digest.hex()[:16]
