"""The one place that registers names with spaCy, in the order of the pipeline.

Every spaCy program on the machine imports this module through its entry points. So a factory imports its component
only when it is called, and nothing here reads data or compiles a pattern.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import srsly
from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import registry
from thinc.api import Model

from spacy_techtext.core.extensions import register_extensions, register_on_open

_Scorer = Callable[..., dict[str, Any]]

srsly.msgpack_decoders.register("spacy_techtext", func=register_on_open)


@registry.tokenizers("techtext.Tokenizer.v1")
def create_tokenizer(
    abbreviations: Sequence[str] = (),
    dialects: Sequence[str] = (),
    max_characters: int = 20_000_000,
    max_depth: int = 1_000,
    max_entity_expansion: int = 1_000_000,
    max_table_columns: int = 2_000,
    whole_page: bool = False,
) -> Callable[[Language], Callable[[str], Doc]]:
    from spacy_techtext.reading.reader import ReadingLimits
    from spacy_techtext.tokenizer.component import MarkupTokenizer

    limits = ReadingLimits(max_characters, max_depth, max_entity_expansion, max_table_columns)
    return partial(
        MarkupTokenizer, abbreviations=abbreviations, dialects=dialects, limits=limits, whole_page=whole_page
    )


@Language.factory(
    "techtext_sentences",
    assigns=["token.is_sent_start", "doc.sents"],
    default_config={"abbreviations": [], "scorer": {"@scorers": "spacy.senter_scorer.v1"}},
    default_score_weights={"sents_f": 1.0, "sents_p": 0.0, "sents_r": 0.0},
)
def create_sentences(
    nlp: Language, name: str, abbreviations: list[str], scorer: _Scorer | None
) -> Callable[[Doc], Doc]:
    from spacy_techtext.sentences.component import SentenceSegmenter

    return SentenceSegmenter(nlp, name, abbreviations=abbreviations, scorer=scorer)


@Language.factory(
    "techtext_ocr",
    default_config={
        "threshold": 0.5,
        "direct": 0.4,
        "indirect": 0.7,
        "link": 0.45,
        "min_length": 4,
        "tables": [],
        "spans_key": "corrections",
        "overwrite": True,
    },
    assigns=[
        "doc.spans",
        "token.norm",
        "doc._.corrected",
        "span._.correction",
        "span._.confidence",
        "token._.prototype",
    ],
)
def create_ocr(
    nlp: Language,
    name: str,
    threshold: float,
    direct: float,
    indirect: float,
    link: float,
    min_length: int,
    tables: list[str],
    spans_key: str,
    overwrite: bool,
) -> Callable[[Doc], Doc]:
    from spacy_techtext.ocr.component import OcrCorrector
    from spacy_techtext.ocr.core_lexicon import SimilaritySettings

    return OcrCorrector(
        nlp,
        name,
        threshold=threshold,
        similarity=SimilaritySettings(direct, indirect, link, min_length),
        tables=tables,
        spans_key=spans_key,
        overwrite=overwrite,
    )


@registry.scorers("techtext.lexicon_scorer.v1")
def create_lexicon_scorer() -> _Scorer:
    from spacy_techtext.lexicon.component import score_terms

    return score_terms


@Language.factory(
    "techtext_lexicon",
    assigns=["doc.spans", "span._.entry"],
    default_config={
        "lexicons": ["starter"],
        "chemistry": ["common"],
        "spans_key": "terms",
        "overwrite": None,
        "scorer": {"@scorers": "techtext.lexicon_scorer.v1"},
    },
    default_score_weights={"terms_f": 1.0, "terms_p": 0.0, "terms_r": 0.0, "terms_per_type": None},
)
def create_lexicon(
    nlp: Language,
    name: str,
    lexicons: list[str],
    chemistry: list[str],
    spans_key: str,
    overwrite: bool | None,
    scorer: _Scorer | None,
) -> Callable[[Doc], Doc]:
    from spacy_techtext.lexicon.component import TermFinder

    return TermFinder(
        name, lexicons=lexicons, chemistry=chemistry, spans_key=spans_key, overwrite=overwrite, scorer=scorer
    )


@registry.scorers("techtext.subgrammar_scorer.v1")
def create_subgrammar_scorer() -> _Scorer:
    from spacy_techtext.subgrammar.component import score_subgrammar

    return score_subgrammar


@Language.factory(
    "techtext_subgrammar",
    assigns=["doc.spans"],
    default_config={
        "units": [],
        "decimal": None,
        "citation_words": [],
        "citation_style": None,
        "table_words": [],
        "scorer": {"@scorers": "techtext.subgrammar_scorer.v1"},
    },
    default_score_weights={"quantities_f": 0.5, "citations_f": 0.5, "citation_links_f": 0.0, "crossrefs_f": 0.0},
)
def create_subgrammar(
    nlp: Language,
    name: str,
    units: list[str],
    decimal: str | None,
    citation_words: list[str],
    citation_style: str | None,
    table_words: list[str],
    scorer: _Scorer | None,
) -> Callable[[Doc], Doc]:
    from spacy_techtext.subgrammar.component import SubgrammarParser

    return SubgrammarParser(
        nlp,
        name,
        units=units,
        decimal=decimal,
        citation_words=citation_words,
        citation_style=citation_style,
        table_words=table_words,
        scorer=scorer,
    )


@registry.scorers("techtext.abbreviations_scorer.v1")
def create_abbreviations_scorer() -> _Scorer:
    from spacy_techtext.abbreviations.component import score_abbreviations

    return score_abbreviations


@Language.factory(
    "techtext_abbreviations",
    assigns=["doc.spans"],
    default_config={
        "words": [],
        "spans_key": "abbreviations",
        "overwrite": True,
        "scorer": {"@scorers": "techtext.abbreviations_scorer.v1"},
    },
    default_score_weights={"abbreviations_f": 1.0, "expansions_f": 0.0},
)
def create_abbreviations(
    nlp: Language, name: str, words: list[str], spans_key: str, overwrite: bool, scorer: _Scorer | None
) -> Callable[[Doc], Doc]:
    from spacy_techtext.abbreviations.component import AbbreviationLinker

    return AbbreviationLinker(nlp, name, words=words, spans_key=spans_key, overwrite=overwrite, scorer=scorer)


@registry.architectures("techtext.WindowTagger.v1")
def create_network(
    width: int = 64,
    window: int = 2,
    first_width: int = 96,
    second_width: int = 192,
    context_window: int = 4,
    context_width: int = 48,
    min_count: int = 8,
) -> Model[Any, Any]:
    from spacy_techtext.tagger.network import NetworkSizes, build_network

    sizes = NetworkSizes(width, window, first_width, second_width, context_window, context_width, min_count)
    return build_network(sizes)


@Language.factory(
    "techtext_tagger",
    assigns=["token.tag", "token.pos", "token.morph"],
    default_config={
        "model": {"@architectures": "techtext.WindowTagger.v1"},
        "overwrite": False,
        "scorer": {"@scorers": "spacy.tagger_scorer.v1"},
    },
    default_score_weights={"tag_acc": 1.0},
)
def create_tagger(
    nlp: Language,
    name: str,
    model: Model,  # type: ignore[type-arg]
    overwrite: bool,
    scorer: Callable | None,  # type: ignore[type-arg]
) -> Callable[[Doc], Doc]:
    from spacy_techtext.tagger.component import WindowTagger

    register_extensions()
    return WindowTagger(nlp.vocab, model, name, overwrite=overwrite, scorer=scorer)


@Language.factory(
    "techtext_lemmatizer",
    assigns=["token.lemma"],
    requires=["token.tag"],
    default_config={"tables": ["en"], "overwrite": False, "scorer": {"@scorers": "spacy.lemmatizer_scorer.v1"}},
    default_score_weights={"lemma_acc": 1.0},
)
def create_lemmatizer(
    nlp: Language,
    name: str,
    tables: list[str],
    overwrite: bool,
    scorer: Callable | None,  # type: ignore[type-arg]
) -> Callable[[Doc], Doc]:
    from spacy_techtext.lemmatizer.component import Lemmatizer

    return Lemmatizer(name, tables, overwrite, scorer)


@Language.factory(
    "techtext_entities",
    assigns=["doc.ents", "token.ent_type", "token.ent_iob"],
    default_config={
        "patterns": [],
        "concepts": ["general"],
        "layers": ["citations", "terms", "quantities"],
        "phrase_matcher_attr": None,
        "matcher_fuzzy_compare": {"@misc": "spacy.levenshtein_compare.v1"},
        "validate": False,
        "overwrite_ents": False,
        "ent_id_sep": "||",
        "scorer": {"@scorers": "spacy.entity_ruler_scorer.v1"},
    },
    default_score_weights={"ents_f": 1.0, "ents_p": 0.0, "ents_r": 0.0, "ents_per_type": None},
)
def create_entities(
    nlp: Language,
    name: str,
    patterns: list[str],
    concepts: list[str],
    layers: list[str],
    phrase_matcher_attr: int | str | None,
    matcher_fuzzy_compare: Callable[..., bool],
    validate: bool,
    overwrite_ents: bool,
    ent_id_sep: str,
    scorer: _Scorer | None,
) -> Callable[[Doc], Doc]:
    from spacy_techtext.entities.component import TechEntityRuler

    return TechEntityRuler(
        nlp,
        name,
        patterns=patterns,
        concepts=concepts,
        layers=layers,
        phrase_matcher_attr=phrase_matcher_attr,
        matcher_fuzzy_compare=matcher_fuzzy_compare,
        validate=validate,
        overwrite_ents=overwrite_ents,
        ent_id_sep=ent_id_sep,
        scorer=scorer,
    )


@Language.factory(
    "techtext_chunker",
    default_config={
        "scans": ["science"],
        "spans_key": "chunks",
        "overwrite": True,
        "scorer": {"@scorers": "techtext.chunk_scorer.v1"},
    },
    requires=["token.tag"],
    assigns=["doc.spans"],
    default_score_weights={"chunks_f": 1.0, "chunks_p": 0.0, "chunks_r": 0.0, "chunks_per_type": None},
)
def create_chunker(
    nlp: Language,
    name: str,
    scans: list[str],
    spans_key: str,
    overwrite: bool,
    scorer: _Scorer | None,
) -> Callable[[Doc], Doc]:
    from spacy_techtext.chunker.component import Chunker

    return Chunker(nlp, name, scans=scans, spans_key=spans_key, overwrite=overwrite, scorer=scorer)


@registry.scorers("techtext.chunk_scorer.v1")
def create_chunk_scorer() -> _Scorer:
    from spacy_techtext.chunker.component import score_chunks

    return score_chunks


@Language.factory(
    "techtext_patterns",
    requires=["token.is_sent_start", "token.tag", "token.lemma"],
    assigns=["doc.spans", "doc._.frames", "doc._.topics", "span._.relevant", "token._.concepts"],
    default_config={
        "rules": ["science"],
        "concepts": ["general"],
        "stages": None,
        "rules_from": None,
        "threshold": 0.35,
        "ranker": None,
        "spans_key": "segments",
        "overwrite": True,
    },
)
def create_patterns(
    nlp: Language,
    name: str,
    rules: list[str],
    concepts: list[str],
    stages: list[str] | None,
    rules_from: str | None,
    threshold: float,
    ranker: str | None,
    spans_key: str,
    overwrite: bool,
) -> Callable[[Doc], Doc]:
    from spacy_techtext.patterns.component import PatternMatcher

    return PatternMatcher(
        nlp,
        name,
        rules=rules,
        concepts=concepts,
        stages=stages,
        rules_from=rules_from,
        threshold=threshold,
        ranker=ranker,
        spans_key=spans_key,
        overwrite=overwrite,
    )


@Language.factory(
    "techtext_kernels",
    default_config={
        "top_words": 100,
        "window": 2,
        "max_weight": 60.0,
        "max_length": 12,
        "spans_key": "kernels",
        "overwrite": True,
    },
    requires=["token._.prototype"],
    assigns=["doc.spans"],
)
def create_kernels(
    nlp: Language,
    name: str,
    top_words: int,
    window: int,
    max_weight: float,
    max_length: int,
    spans_key: str,
    overwrite: bool,
) -> Callable[[Doc], Doc]:
    from spacy_techtext.kernels.component import KernelFinder
    from spacy_techtext.kernels.islands import IslandSettings

    return KernelFinder(
        nlp,
        name,
        growth=IslandSettings(top_words, window, max_weight, max_length),
        spans_key=spans_key,
        overwrite=overwrite,
    )


@Language.factory("techtext_merge", retokenizes=True)
def create_merge(nlp: Language, name: str) -> Callable[[Doc], Doc]:
    from spacy_techtext.handoff.component import ItemMerger

    return ItemMerger(name)
