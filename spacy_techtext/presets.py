"""Assemble a pipeline from one of the files in configs/."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spacy_techtext.core.errors import InputError

if TYPE_CHECKING:
    from spacy.language import Language
    from spacy.vocab import Vocab

_PACKAGE = Path(__file__).parent
# A wheel carries the presets inside the package; a checkout keeps them beside it.
_CONFIGS = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"


def preset_names() -> list[str]:
    return sorted(path.stem for path in _CONFIGS.glob("*.cfg"))


def load(
    preset: str = "science",
    *,
    vocab: "Vocab | bool" = True,
    disable: str | Iterable[str] = (),
    enable: str | Iterable[str] = (),
    exclude: str | Iterable[str] = (),
    config: Mapping[str, Any] | None = None,
) -> "Language":
    """Return a preset's pipeline. `spacy.load("spacy_techtext")` is the same as `load("science")`.

    Args:
        preset: "science", "manual", "news", "ocr", "fast" or "nb".
        vocab: A Vocab to share, or True for a new one.
        disable: Components that are loaded but do not run.
        enable: The only components that run.
        exclude: Components that are not loaded.
        config: Settings that override the preset's, nested or with dotted names.

    Example:
        >>> spacy_techtext.load("fast", exclude=["techtext_lexicon"]).pipe_names
        ['techtext_sentences', 'techtext_subgrammar', 'techtext_abbreviations']
    """
    # Imported here, so that the command can list the presets without spaCy.
    from spacy import util

    import spacy_techtext.factories  # Registers our names where no entry point has.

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
    nlp.meta.update(name=f"techtext_{preset}", version=spacy_techtext.__version__)
    # Building from a config does not call `initialize`, yet a faulty file should be reported now.
    for step in (nlp.tokenizer, *(component for _, component in nlp.pipeline)):
        if hasattr(step, "prepare"):
            step.prepare()
    return nlp
