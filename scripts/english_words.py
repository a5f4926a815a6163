"""Write the list of ordinary English words, from the tables in spacy-lookups-data.

    python -m scripts.english_words > spacy_techtext/data/english/words.txt

WordNet says what is a word, and spaCy's word frequencies say which words are ordinary. Frequency alone would let in
common misspellings, and WordNet alone the very terms that a lexicographer is looking for.
"""

from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from pathlib import Path

import srsly
from rapidfuzz import process
from rapidfuzz.distance import OSA

# Ranks among lower-case words. Rare nouns are mostly terms, whereas rare adverbs and verbs are plain words.
RAREST_LEMMA = {"noun": 45_000, "adj": 90_000, "verb": 150_000, "adv": 200_000}
RAREST_FORM = 200_000
ALWAYS_A_WORD = 4_000
RAREST_OUTSIDE_WORDNET = 30_000
RAREST_NAME = 60_000  # A rank among all spellings.


@cache
def table(name: str) -> dict[str, object]:
    return dict(srsly.read_gzip_json(Path(str(files("spacy_lookups_data") / "data" / f"en_{name}.json.gz"))))


def lemmas_of(word: str, part: str) -> Iterator[str]:
    yield word
    yield from table("lemma_exc").get(part, {}).get(word, ())
    for ending, stem in table("lemma_rules").get(part, ()):
        if word.endswith(ending) and len(word) > len(ending) + 2:
            yield word.removesuffix(ending) + stem


def main() -> None:
    frequency = table("lexeme_prob")
    spellings = sorted((word for word in frequency if word.isalpha()), key=lambda word: -frequency[word])
    ranks = {word: rank for rank, word in enumerate([word for word in spellings if word.islower()][:RAREST_FORM])}
    wordnet = {part: set(lemmas) for part, lemmas in table("lemma_index").items()}
    ordinary = {p: {w for w in wordnet[p] if ranks.get(w, RAREST_FORM) < rarest} for p, rarest in RAREST_LEMMA.items()}

    def is_in(lemmas: dict[str, set[str]], word: str) -> bool:
        return any(lemma in lemmas[part] for part in lemmas for lemma in lemmas_of(word, part))

    words = {word for word, rank in ranks.items() if rank < ALWAYS_A_WORD or (len(word) > 3 and is_in(ordinary, word))}
    words |= {word for word, rank in ranks.items() if rank < RAREST_OUTSIDE_WORDNET and is_in(ordinary, word)}
    neighbours = list(words)
    for word in list(ranks)[:RAREST_OUTSIDE_WORDNET]:
        if word not in words and len(word) > 5:
            slack = 1 if len(word) < 9 else 2
            if not process.extractOne(word, neighbours, scorer=OSA.distance, score_cutoff=slack):
                words.add(word)
    names = [
        name
        for name in spellings[:RAREST_NAME]
        if name.istitle() and len(name) > 3 and name.lower() not in words
        if frequency[name] > frequency.get(name.lower(), -99)
    ]
    print("# Ordinary English, commonest first. Written by scripts/english_words.py; see NOTICE for its sources.")
    print(*sorted(words, key=ranks.__getitem__), *names, sep="\n")


if __name__ == "__main__":
    main()
