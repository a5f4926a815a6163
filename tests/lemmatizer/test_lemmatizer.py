import codecs
from pathlib import Path

import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.tokens import Doc
from spacy.vocab import Vocab

FORMATS = Path(__file__).parents[1] / "formats"
TABLE = '# Für die Werkstatt\nunchanged = "Bolts"\n[irregular.noun]\n"kühe" = "kuh"\n[guesses.noun]\noxen = "ox"\n'


def blank_with_lemmatizer(**config):
    nlp = spacy.blank("en")
    nlp.add_pipe("techtext_lemmatizer", config=config)
    return nlp


def lemmas(nlp, tagged, **annotations):
    words, tags = zip(*(item.rsplit("/", 1) for item in tagged.split()), strict=True)
    return " ".join(token.lemma_ for token in nlp(Doc(nlp.vocab, list(words), tags=list(tags), **annotations)))


@pytest.fixture(scope="module")
def nlp():
    return blank_with_lemmatizer()


@pytest.mark.parametrize(
    ("tagged", "wanted"),
    [
        ("valves/NNS mice/NNS analyses/NNS crosses/NNS lures/NNS axes/NNS", "valve mouse analysis cross lure axis"),
        ("data/NNS species/NNS gas/NN proteomics/NNS", "data species gas proteomics"),
        ("was/VBD goes/VBZ installed/VBN stopping/VBG are/VBP coding/VBG", "be go install stop be code"),
        ("saw/VBD saw/NN leaves/NNS leaves/VBZ bearing/NN bearing/VBG", "see saw leaf leave bearing bear"),
        ("wider/JJR best/JJS faster/RBR", "wide good fast"),
        ("ca/MD n’t/RB 's/VBZ 's/POS", "can not be 's"),
        ("kinases/NNS subnuclei/NNS microvilli/NNS lamellipodia/NNS", "kinase subnucleus microvillus lamellipodium"),
        ("overexpressed/VBN sonicated/VBN genotyping/VBG co-cultured/VBN", "overexpress sonicate genotype co-culture"),
        ("zibbled/VBD blorped/VBD glimming/VBG quorfies/VBZ", "zibble blorp glim quorfy"),
        ("The/DT Valves/NNS Opened/VBD Immunoblots/NNS", "the valve open immunoblot"),
    ],
)
def test_words(nlp, tagged, wanted):
    assert lemmas(nlp, tagged) == wanted


@pytest.mark.parametrize(
    "tagged",
    [
        "Wells/NNP Andes/NNPS Pax6/NN mRNA/NN Shh/NN pH/NN",
        "Al/NN He/NN Δ/NN T/NN NaCl/NN 1990s/NNS",
        "ms/NNS μs/NNS mM/NNS Hz/NNS kDa/NNS Torr/NN Mbps/NNS siemens/NNS",
    ],
)
def test_names_symbols_and_units_stay(nlp, tagged):
    assert lemmas(nlp, tagged).split() == [item.split("/")[0] for item in tagged.split()]


def test_acronyms_lose_only_their_plural(nlp):
    assert lemmas(nlp, "two/CD SNPs/NNS and/CC mRNAs/NNS in/IN PBS/NNS") == "two SNP and mRNA in PBS"


def test_capitals_are_an_acronym_only_among_small_letters(nlp):
    assert lemmas(nlp, "a/DT CAT/NN scan/NN") == "a CAT scan"
    assert lemmas(nlp, "THE/DT CAT/NN ATE/VBD RATS/NNS") == "the cat eat rat"
    assert lemmas(nlp, "a/DT CAT/NN scan/NN") == "a CAT scan"


def test_a_doc_without_penn_tags(nlp):
    assert lemmas(nlp, "leaves/ leaves/ Wells/", pos=["NOUN", "VERB", "PROPN"]) == "leaf leave Wells"
    assert lemmas(nlp, "Pumps/ were/ tested/ thus/") == "pump be test thus"


def test_given_lemmas_are_kept_unless_overwritten(nlp):
    assert lemmas(nlp, "mice/NNS ran/VBD", lemmas=["rodent", ""]) == "rodent run"
    assert lemmas(blank_with_lemmatizer(overwrite=True), "mice/NNS ran/VBD", lemmas=["rodent", ""]) == "mouse run"


def test_cached_lemmas_outlive_a_memory_zone_and_reach_another_vocab(nlp):
    for _ in range(2):
        with nlp.memory_zone():
            assert lemmas(nlp, "snarfles/NNS") == "snarfle"
    assert nlp.get_pipe("techtext_lemmatizer")(Doc(Vocab(), ["snarfles"], tags=["NNS"]))[0].lemma_ == "snarfle"


@settings(max_examples=150)
@given(
    st.lists(st.tuples(st.text("aeisdgnS'-é\n", min_size=1), st.sampled_from(["NNS", "VBD", "VBG", "JJR", "DT", ""])))
)
def test_every_token_gets_a_lemma(nlp, pairs):
    doc = nlp(Doc(nlp.vocab, [word for word, _ in pairs], tags=[tag for _, tag in pairs]))
    assert all(token.lemma_ for token in doc)
    assert all(token.lemma_ == token.text for token in doc if token.is_space)


@pytest.mark.parametrize(
    "data",
    [
        TABLE.encode(),
        codecs.BOM_UTF8 + TABLE.replace("\n", "\r\n").encode(),
        TABLE.encode("utf16"),
        TABLE.encode("cp1252"),
    ],
)
def test_a_users_table_is_saved_with_the_pipeline(data, tmp_path):
    (tmp_path / "mine.toml").write_bytes(data)
    blank_with_lemmatizer(tables=["en", str(tmp_path / "mine.toml")]).to_disk(tmp_path / "saved")
    (tmp_path / "mine.toml").unlink()
    assert lemmas(spacy.load(tmp_path / "saved"), "Bolts/NNS Kühe/NNS zoxen/NNS mice/NNS") == "Bolts kuh zox mouse"


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("\nunchange = 'a'", "line 2: unknown key 'unchange'"),
        ("\n\n[irregular.nouns]\na = 'b'", "line 3: unknown key 'nouns' in irregular"),
        ("[irregular.noun]\na = 1", "line 1: irregular.noun must be a table of strings"),
        ("[irregular.noun]\na = ''", "line 2: the lemma of 'a' is empty"),
        ("guesses = 3", "line 1: guesses must be a table"),
    ],
)
def test_a_faulty_table(table, message, tmp_path):
    (tmp_path / "mine.toml").write_text(table)
    with pytest.raises(ValueError, match=f"mine.toml, {message}"):
        blank_with_lemmatizer(tables=[str(tmp_path / "mine.toml")]).initialize()


def test_formats_of_version_1():
    from_table = blank_with_lemmatizer(tables=["en", str(FORMATS / "lemmas-1.toml")])
    from_saved = blank_with_lemmatizer(tables=["en", "lemmas-1.toml"])
    from_saved.get_pipe("techtext_lemmatizer").from_disk(FORMATS / "lemmatizer-1.msgpack")
    for nlp in (from_table, from_saved):
        assert lemmas(nlp, "Bolts/NNS kine/NNS zoxen/NNS zimed/VBD") == "Bolts cow zox zime"
