import pickle
import subprocess
import sys
from io import BytesIO
from pathlib import Path

import numpy as np
import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.tokens import Doc, DocBin
from spacy.training import Example
from thinc.api import Adam, fix_random_seed

import spacy_techtext
from spacy_techtext.tagger.network import TaggerInput

ROOT = Path(__file__).parents[2]
SMALL = {"@architectures": "techtext.WindowTagger.v1", "width": 16, "min_count": 1}
LESSONS = [("red fish swim", "A N V"), ("fish swim", "N V"), ("old birds fly", "A N V"), ("birds fly", "N V")]


def blank_with_tagger(**config):
    nlp = spacy.blank("en")
    nlp.add_pipe("techtext_tagger", name="tagger", config=config)
    return nlp


def tags(doc):
    return " ".join(token.tag_ for token in doc)


def examples(nlp, lessons=LESSONS):
    return [Example.from_dict(nlp.make_doc(text), {"tags": wanted.split()}) for text, wanted in lessons]


def train(nlp, steps=60):
    fix_random_seed(0)
    nlp.initialize(lambda: examples(nlp))
    optimizer = Adam(0.01)
    for _ in range(steps):
        nlp.update(examples(nlp), sgd=optimizer)
    return nlp


@pytest.fixture(scope="module")
def nlp():
    return blank_with_tagger()


@pytest.fixture(scope="module")
def trained():
    return train(blank_with_tagger(model=SMALL))


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("The cells were washed twice in cold buffer.", "DT NNS VBD VBN RB IN JJ NN ."),
        ("Glaciers erode the bedrock beneath them.", "NNS VBP DT NN IN PRP ."),
        ("The florbs were zibbled with a grunnic solution.", "DT NNS VBD VBN IN DT JJ NN ."),
        ("Oil the hinges and bolt the door.", "VB DT NNS CC VB DT NN ."),
        ("Two torque rings bent.", "CD NN NNS VBD ."),
        ("Prints a summary of the job.", "VBZ DT NN IN DT NN ."),
        ("Replacing the Toner Cartridge", "VBG DT NN NN"),
        ("Brake fluid level", "NN NN NN"),
        ("Pump seal replacement", "NN NN NN"),
        ("A rubber seal burst at 2.1 MPa during the second test.", "DT NN NN VBD IN CD NN IN DT JJ NN ."),
        ("The steel hose split during the night.", "DT NN NN VBD IN DT NN ."),
        ("Support for tape drives was dropped.", "NN IN NN NNS VBD VBN ."),
        ("Spin samples for one hour.", "VB NNS IN CD NN ."),
        ("THE REBELS BURNED TWO TRUCKS NEAR THE BRIDGE.", "DT NNS VBD CD NNS IN DT NN ."),
        ('The word "valve" occurs twice.', "DT NN `` NN '' VBZ RB ."),
    ],
)
def test_kinds_of_text(science, text, wanted):
    assert tags(science(text)) == wanted


def test_universal_tags_depend_on_the_word_and_its_context(nlp):
    doc = nlp("This has not shown that the valve has a leak.")
    assert " ".join(token.pos_ for token in doc) == "PRON AUX PART VERB SCONJ DET NOUN VERB DET NOUN PUNCT"


def test_white_space_changes_no_other_tag(nlp):
    spaced = nlp("\nOpen  the\nvalve and \t check the\n\nflow. ")
    assert {(token.tag_, token.pos_) for token in spaced if token.is_space} == {("_SP", "SPACE")}
    assert tags(token for token in spaced if not token.is_space) == tags(nlp("Open the valve and check the flow."))


def test_a_doc_without_sentence_marks_is_read_sentence_by_sentence(nlp):
    sentences = ["Check the oil.", "Lists the files.", "Power is off."]
    assert tags(nlp(" ".join(sentences))) == " ".join(tags(nlp(sentence)) for sentence in sentences)


def test_given_tags_are_kept_and_guide_their_neighbours(nlp):
    def tagged(first_tag):
        return nlp(Doc(nlp.vocab, ["Test", "runs", "."], tags=[first_tag, "", ""]))

    assert tags(tagged("PRP")) == "PRP VBZ ."
    assert tags(tagged("JJ")) == "JJ NNS ."
    assert tagged("JJ")[0].pos_ == "ADJ"
    assert (tagged("GENE")[0].tag_, tagged("GENE")[0].pos_) == ("GENE", "X")


def test_a_given_part_of_speech_is_kept(nlp):
    doc = nlp(Doc(nlp.vocab, ["the", "pump"], pos=["", "PROPN"]))
    assert [(token.tag_, token.pos_) for token in doc] == [("DT", "DET"), ("NN", "PROPN")]


def test_ocr_repairs_are_tagged_and_lemmatized_as_the_corrected_words(preset):
    doc = preset("ocr")("The engineer exam-\nined tlie valves.")
    assert doc._.corrected.split() == ["The", "engineer", "examined", "the", "valves."]
    assert [token.lemma_ for token in doc if token.lemma_.strip()] == [
        "the",
        "engineer",
        "examine",
        "the",
        "valve",
        ".",
    ]
    assert {token.tag_ for token in doc[2:-3] if not token.is_space} == {"VBD"}
    assert doc[-3].tag_ == "DT"


def test_overwrite():
    nlp = blank_with_tagger(overwrite=True)
    assert tags(nlp(Doc(nlp.vocab, ["the", "pump"], tags=["VB", "VB"]))) == "DT NN"


@settings(max_examples=60)
@given(st.lists(st.lists(st.sampled_from(["the", "runs", ".", "-", "\n", "é", "\x1f", "\0"]) | st.text(min_size=1))))
def test_any_tokens_get_the_same_tags_alone_and_in_a_batch(nlp, word_lists):
    batch = list(nlp.pipe(Doc(nlp.vocab, words) for words in word_lists))
    assert all(token.tag and token.pos for doc in batch for token in doc)
    assert list(map(tags, batch)) == [tags(nlp(Doc(nlp.vocab, words))) for words in word_lists]


def test_more_new_words_than_the_cache_holds(nlp):
    text = "The pump moves the water."
    before = tags(nlp(text))
    with nlp.memory_zone():
        doc = nlp(Doc(nlp.vocab, [str(number) for number in range(30_000)]))
        assert sum(token.tag_ == "CD" for token in doc) > 29_900
    assert tags(nlp(text)) == before


def test_training_replaces_the_labels_and_survives_saving(trained, tmp_path):
    trained.to_disk(tmp_path)
    copies = [
        spacy.load(tmp_path),
        blank_with_tagger().from_bytes(trained.to_bytes()),
        pickle.loads(pickle.dumps(trained)),
    ]
    for copy in (trained, *copies):
        assert copy.get_pipe("tagger").labels == ("A", "N", "V")
        assert tags(copy("old fish fly")) == "A N V"
    assert trained.evaluate(examples(trained))["tag_acc"] == 1


def test_initializing_without_tags_keeps_the_shipped_weights():
    nlp = blank_with_tagger()
    nlp.initialize()
    assert tags(nlp("The pump leaks.")) == "DT NN VBZ ."


def test_the_shipped_weights_can_be_tuned_and_rehearsed():
    fix_random_seed(0)
    nlp = blank_with_tagger()
    optimizer, old = nlp.resume_training(), [Example.from_dict(nlp.make_doc("The pump leaks."), {})]
    assert tags(nlp("the kinase")) == "DT NN"
    losses = {}
    for _ in range(40):
        nlp.update(examples(nlp, [("the kinase", "DT NNP")]), sgd=optimizer)
        nlp.rehearse(old, sgd=optimizer, losses=losses)
    assert losses["tagger"] > 0
    assert tags(nlp("the kinase")) == "DT NNP"
    assert tags(nlp("The pump leaks.")) == "DT NN VBZ ."


def test_the_gradient_agrees_with_the_change_in_the_scores():
    tagger = blank_with_tagger(model=SMALL).get_pipe("tagger")
    lessons = [Example(doc, doc) for doc in (Doc(tagger.vocab, t.split(), tags=w.split()) for t, w in LESSONS)]
    tagger.initialize(lambda: lessons)
    model, random = tagger.model, np.random.default_rng(0)
    sentences = TaggerInput(["old", "red", "fish", "swim", "birds", "fly", "red"], np.array([4, 3]))
    scores, backprop = model.begin_update(sentences)
    weights = random.normal(size=scores.shape).astype("f")
    backprop(weights)
    for name in model.param_names:
        start, gradient = model.get_param(name), model.get_grad(name)
        step = gradient * (1e-4 / np.linalg.norm(gradient))
        model.set_param(name, start + step)
        change = ((model.predict(sentences) - scores) * weights).sum()
        model.set_param(name, start)
        assert change == pytest.approx((gradient * step).sum(), rel=0.03), name


def test_spacy_train_and_assemble(tmp_path):
    vocab = spacy.blank("en").vocab
    DocBin(docs=[Doc(vocab, t.split(), tags=w.split()) for t, w in LESSONS]).to_disk(tmp_path / "data.spacy")
    config = ROOT / "scripts/training/tagger.cfg"
    paths = [f"--paths.{name}={tmp_path / 'data.spacy'}" for name in ("train", "dev")]
    for arguments in (
        ["assemble", ROOT / "configs/manual.cfg", "assembled"],
        ["train", config, "-o", ".", "--training.max_steps=80", *paths],
    ):
        subprocess.run([sys.executable, "-m", "spacy", *arguments], cwd=tmp_path, check=True, capture_output=True)
    assert tags(spacy.load(tmp_path / "assembled")("old birds fly")) == "JJ NNS VBP"
    assert tags(spacy.load(tmp_path / "model-last")("old birds fly")) == "A N V"


def test_another_pipelines_tagger_takes_its_place():
    other = spacy.blank("en")
    other.add_pipe("tagger")
    lesson = examples(other, [("Pumps leaked", "NNP VBD")])
    optimizer = other.initialize(lambda: lesson)
    for _ in range(20):
        other.update(lesson, sgd=optimizer)
    nlp = spacy_techtext.load(exclude=["tagger"])
    nlp.add_pipe("tagger", source=other, before="techtext_lemmatizer")
    doc = nlp("Pumps leaked")
    assert [(token.tag_, token.lemma_) for token in doc] == [("NNP", "Pumps"), ("VBD", "leak")]
    assert [chunk.text for chunk in doc.noun_chunks] == ["Pumps"]


def test_an_unknown_label_is_named(nlp):
    with pytest.raises(ValueError, match="no label 'A'; initialize"):
        nlp.update(examples(nlp))


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ({**SMALL, "window": 0}, "window must be at least 1"),
        ({**SMALL, "context_width": 7}, "multiple of context_width"),
        ({"@layers": "Linear.v1"}, 'use the factory "tagger"'),
    ],
)
def test_bad_settings(model, message):
    with pytest.raises(ValueError, match=message):
        blank_with_tagger(model=model)


def test_bad_weights_are_refused_and_change_nothing(nlp, tmp_path):
    tagger, newer = nlp.get_pipe("tagger"), BytesIO()
    np.savez(newer, version=99)
    for data, cause in [(b"", "damaged"), (tagger.to_bytes()[:5000], "damaged"), (newer.getvalue(), "version 99")]:
        (tmp_path / "weights.npz").write_bytes(data)
        with pytest.raises(ValueError, match=rf"weights\.npz.*{cause}"):
            tagger.from_disk(tmp_path)
    assert tags(nlp("the pump")) == "DT NN"


def test_weights_of_version_1():
    nlp = blank_with_tagger()
    nlp.get_pipe("tagger").from_bytes((ROOT / "tests/formats/tagger-1.npz").read_bytes())
    assert [tags(nlp(text)) for text in ("old fish fly", "swim red birds")] == ["A N V", "V A N"]
