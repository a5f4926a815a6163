import functools
import subprocess
import sys

import pytest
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
