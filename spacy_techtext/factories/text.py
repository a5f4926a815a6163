"""Tokens and sentences."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import registry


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
    nlp: Language, name: str, abbreviations: list[str], scorer: Callable[..., dict[str, Any]] | None
) -> Callable[[Doc], Doc]:
    from spacy_techtext.sentences.component import SentenceSegmenter

    return SentenceSegmenter(nlp, name, abbreviations=abbreviations, scorer=scorer)
