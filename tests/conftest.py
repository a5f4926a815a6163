import functools
import subprocess
import sys

import pytest
import spacy
from hypothesis import HealthCheck, settings

import spacy_techtext

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def preset():
    """Shared pipelines by name. A test that changes its pipeline loads its own."""
    return functools.cache(spacy_techtext.load)


@pytest.fixture(scope="session")
def fast(preset):
    return preset("fast")


@pytest.fixture(scope="session")
def science(preset):
    return preset("science")


@pytest.fixture
def techtext(tmp_path):
    """Run the command in the test's own folder."""

    def run(*arguments, stdin=""):
        command = [sys.executable, "-m", "spacy_techtext", *map(str, arguments)]
        return subprocess.run(command, input=stdin, capture_output=True, encoding="utf8", cwd=tmp_path, check=False)

    return run


@pytest.fixture
def with_entries():
    """A pipeline whose lexicon has only these entries, each a dict or a bare form."""

    def build(*entries, blank=False):
        if blank:
            nlp = spacy.blank("en")
            nlp.add_pipe("techtext_lexicon", config={"lexicons": []})
        else:
            settings = {"components.techtext_lexicon.lexicons": []}
            nlp = spacy_techtext.load(
                "fast", config=settings, exclude=["techtext_subgrammar", "techtext_abbreviations"]
            )
        nlp.get_pipe("techtext_lexicon").add_entries({"form": e} if isinstance(e, str) else e for e in entries)
        return nlp

    return build
