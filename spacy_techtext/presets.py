"""Assemble a pipeline from one of the files in configs/."""

from collections.abc import Iterable, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

from spacy import util
from spacy.language import Language
from spacy.vocab import Vocab

import spacy_techtext.factories  # noqa: F401  (registers our names where no entry point has)
from spacy_techtext.core.errors import InputError

_PACKAGE = Path(__file__).parent
# A wheel carries the presets inside the package; a checkout keeps them beside it.
_CONFIGS = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"


def preset_names() -> list[str]:
    return sorted(path.stem for path in _CONFIGS.glob("*.cfg"))


def load(
    preset: str = "science",
    *,
    vocab: Vocab | bool = True,
    disable: str | Iterable[str] = (),
    enable: str | Iterable[str] = (),
    exclude: str | Iterable[str] = (),
    config: Mapping[str, Any] | None = None,
) -> Language:
    """Return a preset's pipeline. The keywords are those of `spacy.load`."""
    if preset not in preset_names():
        raise InputError(f"there is no preset {preset!r}; choose from {', '.join(preset_names())}")
    overrides = util.dict_to_dot(dict(config or {}), for_overrides=True)
    selection: dict[str, Any] = {"disable": disable, "enable": enable, "exclude": exclude}
    nlp = util.load_model_from_config(
        util.load_config(_CONFIGS / f"{preset}.cfg", overrides=overrides),
        vocab=vocab,
        auto_fill=True,
        **{keyword: names for keyword, names in selection.items() if names},
    )
    nlp.meta.update(name=f"techtext_{preset}", version=version("spacy-techtext"))
    # Building from a config does not call `initialize`, yet a faulty file should be reported now.
    for step in (nlp.tokenizer, *(component for _, component in nlp.pipeline)):
        if hasattr(step, "prepare"):
            step.prepare()
    return nlp
