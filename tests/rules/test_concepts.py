"""The hierarchy of concepts, as `token._.concepts` shows it."""

import pytest
import spacy
from spacy.tokens import Doc

from spacy_techtext.core.errors import InputError

ARMS = """
[concepts.dynamite]
is = "explosive"
words = "dynamite"
[concepts.explosive]
is = ["weapon", "chemical"]
phrases = "car bomb, C-4"
[concepts.weapon]
words = "gun knife battery"
"""


@pytest.fixture
def load(tmp_path):
    def load(*texts):
        paths = [tmp_path / f"{number}.toml" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, "utf8")
        nlp = spacy.blank("en")
        nlp.add_pipe("techtext_patterns", config={"rules": [], "concepts": list(map(str, paths))}).prepare()
        return nlp

    return load


def test_a_word_has_all_the_concepts_above_its_own(load):
    assert load(ARMS)("DYNAMITE")[0]._.concepts == ("dynamite", "explosive", "weapon", "chemical")


@pytest.mark.parametrize(
    ("words", "weapons"),
    [
        ("guns , batteries", "guns batteries"),
        ("a car bomb", "car bomb"),
        ("car \n bombs", "car bombs"),
        ("car - bomb car-bomb", "car - bomb car-bomb"),
        ("C-4 , C - 4 , C4", "C-4 C - 4 C4"),
        ("a car , a bomb", ""),
    ],
)
def test_plurals_and_phrases_however_they_are_cut(load, words, weapons):
    nlp = load(ARMS)
    doc = nlp(Doc(nlp.vocab, words.split(" ")))
    assert " ".join(token.text for token in doc if "weapon" in token._.concepts) == weapons


def test_a_lemma_counts(load):
    nlp = load(ARMS)
    assert nlp(Doc(nlp.vocab, ["knifed"], lemmas=["knife"]))[0]._.concepts == ("weapon",)
    assert [token._.concepts for token in nlp("knifed knives")] == [(), ("weapon",)]


def test_later_files_add_to_earlier_ones(load):
    doc = load(ARMS, '[concepts.weapon]\nis = "hazard"\nwords = "pike"')("gun pike")
    assert [token._.concepts for token in doc] == [("weapon", "hazard")] * 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[concepts.a]\nis = "b"\n[concepts.b]\nis = "a"', "line 3: b cannot be below a"),
        ('[concepts.a]\nword = "b"', "line 2: unknown key 'word'"),
        ("[concepts.a]\nwords = 3", "line 2: words must be"),
        ('[concepts]\na = "b"', "line 2: a must be a table"),
        ("version = 2", "format version 2"),
    ],
)
def test_a_faulty_file_is_reported(load, text, message):
    with pytest.raises(InputError, match=rf"0\.toml.*{message}"):
        load(text)
