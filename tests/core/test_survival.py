"""Every component of every preset survives DocBin, worker processes and saving."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
import spacy
from snapshot import SOURCES, snapshot
from spacy.tokens import DocBin

import spacy_techtext

TESTS = Path(__file__).parents[1]


PRESETS = sorted(path.stem for path in (TESTS.parent / "configs").glob("*.cfg"))

# Neither program imports our package: spaCy finds it.
READ_DOCS = """
import json, spacy
from spacy.tokens import DocBin
from snapshot import snapshot
vocab = spacy.blank("en").vocab
print(json.dumps([snapshot(doc) for doc in DocBin().from_disk(PATH).get_docs(vocab)]))
"""
SPAWN_WORKERS = """
import json, multiprocessing, spacy
from snapshot import SOURCES, snapshot
multiprocessing.set_start_method("spawn")
print(json.dumps([snapshot(doc) for doc in spacy.load(PATH).pipe(SOURCES, n_process=2, batch_size=1)]))
"""


def in_fresh_process(program, path):
    command = [sys.executable, "-c", f"PATH = {str(path)!r}\n{program}"]
    result = subprocess.run(command, capture_output=True, encoding="utf8", cwd=TESTS, check=False)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


@pytest.fixture(scope="module")
def everything():
    """One pipeline with every component that we register."""
    nlp = spacy_techtext.load("science")
    for source in PRESETS:
        other = spacy_techtext.load(source)
        for before, name in zip(["", *other.pipe_names], other.pipe_names, strict=False):
            factory = other.get_pipe_meta(name).factory
            if factory not in nlp.pipe_factories.values():
                nlp.add_pipe(factory, name, after=before if before in nlp.pipe_names else None)
    nlp.add_pipe("techtext_merge")
    nlp.get_pipe("techtext_lexicon").add_entries([{"form": "flagellar motor", "category": "PART", "id": "P1"}])
    nlp.get_pipe("techtext_ocr").learn(map(nlp.make_doc, SOURCES))
    return nlp


@pytest.fixture(scope="module")
def expected(everything):
    return [snapshot(everything(source)) for source in SOURCES]


def test_every_component_takes_part(everything, expected):
    registered = {name for name in spacy.registry.factories.get_all() if name.startswith("techtext_")}
    assert set(everything.pipe_factories.values()) == registered
    filled = {layer for shot in expected for layer, spans in shot["spans"].items() if spans}
    assert filled == {layer for shot in expected for layer in shot["spans"]}


def test_docs_open_in_a_fresh_process(everything, expected, tmp_path):
    DocBin(docs=everything.pipe(SOURCES), store_user_data=True).to_disk(tmp_path / "docs.spacy")
    assert in_fresh_process(READ_DOCS, tmp_path / "docs.spacy") == expected


def test_a_saved_pipeline_runs_in_spawned_workers(everything, expected, tmp_path):
    everything.to_disk(tmp_path)
    assert in_fresh_process(SPAWN_WORKERS, tmp_path) == expected


def test_a_memory_zone_leaves_nothing_stale(everything, expected):
    nlp = spacy.util.load_model_from_config(everything.config).from_bytes(everything.to_bytes())
    for _ in range(2):
        with nlp.memory_zone():
            assert [snapshot(nlp(source)) for source in SOURCES] == expected


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_is_the_same_after_saving(preset, name, tmp_path):
    preset(name).to_disk(tmp_path)
    loaded = spacy.load(tmp_path)
    assert [snapshot(loaded(source)) for source in SOURCES] == [snapshot(preset(name)(source)) for source in SOURCES]


@pytest.mark.parametrize("name", PRESETS)
def test_spacy_assembles_a_preset(preset, name, tmp_path):
    command = [sys.executable, "-m", "spacy", "assemble", TESTS.parent / "configs" / f"{name}.cfg", tmp_path]
    result = subprocess.run(command, capture_output=True, encoding="utf8", check=False)
    assert result.returncode == 0, result.stdout + result.stderr
    assert snapshot(spacy.load(tmp_path)(SOURCES[0])) == snapshot(preset(name)(SOURCES[0]))


def test_each_component_works_alone_on_a_blank_pipeline(everything):
    for factory in everything.pipe_factories.values():
        nlp = spacy.blank("en")
        nlp.add_pipe(factory)
        assert [nlp(text).text for text in ("", " ", SOURCES[1])] == ["", " ", SOURCES[1]], factory
