"""Every example in the README and the docs, run page by page in an empty folder beside the samples.

A `pycon` block is a doctest. In a `console` block, each `$ techtext` line is run and its output compared. A block
with `title="NAME"` is saved under that name. In expected output, `...` stands for anything.
"""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r'^```(?P<language>\w*)(?: title="(?P<file>[^"]+)")?\n(?P<body>.*?)^```$', re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def check_python(body, names, page):
    test = doctest.DocTestParser().get_doctest(body, names, page.name, str(page), 0)
    report = []
    result = doctest.DocTestRunner(optionflags=FLAGS).run(test, out=report.append, clear_globs=False)
    assert not result.failed, "".join(report)
    names.update(test.globs)


def check_commands(body, techtext):
    for example in re.split(r"^\$ ", body, flags=re.MULTILINE)[1:]:
        command, _, expected = example.partition("\n")
        program, *arguments = shlex.split(command)
        assert program == "techtext", f"only techtext runs in a console block: {command}"
        result = techtext(*arguments)
        output = result.stdout + result.stderr
        assert bool(result.returncode) == ("techtext: " in expected), output
        assert not expected or doctest.OutputChecker().check_output(expected, output, FLAGS), output


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch, techtext):
    shutil.copytree(ROOT / "assets", tmp_path / "assets", ignore=shutil.ignore_patterns("corpora"))
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in FENCE.finditer(page.read_text("utf8")):
        assert block["file"] or block["language"] != "python", "write Python examples as pycon, so that they run"
        if block["file"]:
            Path(block["file"]).write_text(block["body"], "utf8")
        elif block["language"] == "pycon":
            check_python(block["body"], names, page)
        elif block["language"] == "console":
            check_commands(block["body"], techtext)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", FENCE.sub("", page.read_text("utf8")))
    links = re.findall(r"\]\((?!https?:)([^)#\s]+)", prose)
    assert [link for link in links if not (page.parent / link).exists()] == []
