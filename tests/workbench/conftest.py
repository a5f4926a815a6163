import pytest
from typer.testing import CliRunner

from spacy_techtext.cli.app import app


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run the command in this process, which is quick, in the test's own folder. Returns what it printed."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, keys="", status=0):
        result = CliRunner().invoke(app, list(map(str, arguments)), input=keys, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result.output

    return invoke
