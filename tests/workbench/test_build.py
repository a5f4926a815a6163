import json
from pathlib import Path

import pytest
import spacy

TEXT = "Ask the zorbm. Orr and the quorbm. Lee whether the heat pump leaked."


def test_a_built_pipeline_needs_none_of_its_files(run):
    files = {
        "parts.csv": "form,category\nheat pump,PART\n",
        "leaks.rules": "rule leak: part=term(PART) pivot=word(leaked) => frame(leak)\n",
        "short.txt": "zorbm.\n",
    }
    for name, text in files.items():
        Path(name).write_text(text)
    options = ["--lexicon", "parts.csv", "--rules", "leaks.rules", "--abbreviations", "short.txt"]
    assert "en_my_plant 1.0.0" in run("build", "-o", "My-Plant", "--preset", "fast", *options)
    for name in files:
        Path(name).unlink()
    doc = spacy.load("My-Plant")(TEXT)
    assert [(frame.type, frame.roles["part"][0].text) for frame in doc._.frames] == [("leak", "heat pump")]
    assert "zorbm." in [token.text for token in doc]
    assert json.loads(Path("My-Plant/meta.json").read_text())["requirements"][0].startswith("spacy-techtext>=")

    Path("more.txt").write_text("quorbm.\n")
    run("build", "-o", "second", "--pipeline", "My-Plant", "--abbreviations", "more.txt", "--version", "2.1")
    Path("more.txt").unlink()
    nlp = spacy.load("second")
    assert ([sentence.text for sentence in nlp(TEXT).sents], nlp.meta["version"]) == ([TEXT], "2.1")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-o", "."], "is not a saved pipeline"),
        (["-o", "notes.txt"], "is not a saved pipeline"),
        (["-o", "new", "--name", "a b"], "--name takes"),
        (["-o", "new", "--version", "one"], "--version takes"),
        (["-o", "new", "--preset", "fast", "--abbreviations", "missing.txt"], r"missing\.txt"),
    ],
)
def test_a_refusal_writes_nothing(run, options, message):
    Path("notes.txt").write_text("mine")
    with pytest.raises(ValueError, match=message):
        run("build", *options)
    assert [path.name for path in Path().iterdir()] == ["notes.txt"]
