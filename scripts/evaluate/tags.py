"""The share of tokens with the right tag, on each treebank's own tokens and sentences."""

from collections.abc import Iterable, Iterator

from spacy.tokens import Token

from scripts.corpora import Corpora
from scripts.runner import Rows, Scores, preset
from scripts.training.sentences import Sentence, Word, as_doc, craft_sentences, ewt_sentences

_OPEN_CLASSES = frozenset({"NOUN", "VERB", "AUX", "ADJ", "ADV"})
# Elsevier's trees come without their text, so they get the usual spacing of English.
_NO_SPACE_BEFORE = frozenset(",.;:)]%-/”")
_NO_SPACE_AFTER = frozenset("([-/“")


def measure(corpora: Corpora) -> Rows:
    yield "tags.craft", _tags(_annotated(sentence for sentence, _ in craft_sentences(corpora, corpora.split)))
    web = list(ewt_sentences(corpora, corpora.split))
    pairs = _annotated(web)
    pos = _share(token.pos_ == word.pos for token, word in pairs)
    lemmas = _share(token.lemma_.lower() == word.lemma.lower() for token, word in pairs if word.pos in _OPEN_CLASSES)
    yield "tags.ewt", {**_tags(pairs), "pos": pos, "open-class lemmas": lemmas}
    yield "tags.ewt.capitals", _tags(_annotated([word._replace(text=word.text.upper()) for word in s] for s in web))
    yield "tags.ewt.imperatives", _tags([(t, word) for t, word in pairs if t.is_sent_start and word.tag == "VB"])
    yield "tags.stm", _tags(_annotated(list(_spaced(tree.words, tree.tags)) for tree in corpora.trees("stm")))


def _annotated(sentences: Iterable[Sentence]) -> list[tuple[Token, Word]]:
    nlp, sentences = preset("science"), list(sentences)
    doc = nlp.get_pipe("techtext_lemmatizer")(nlp.get_pipe("tagger")(as_doc(nlp.vocab, sentences, tagged=False)))
    return list(zip(doc, (word for sentence in sentences for word in sentence), strict=True))


def _spaced(words: list[str], tags: list[str]) -> Iterator[Word]:
    for word, following, tag in zip(words, [*words[1:], ""], tags, strict=True):
        yield Word(word, tag, word not in _NO_SPACE_AFTER and following not in _NO_SPACE_BEFORE)


def _tags(pairs: list[tuple[Token, Word]]) -> Scores:
    return {"tokens": len(pairs), "tags": _share(token.tag_ == word.tag for token, word in pairs)}


def _share(outcomes: Iterable[bool]) -> float:
    outcomes = list(outcomes)
    return sum(outcomes) / len(outcomes)
