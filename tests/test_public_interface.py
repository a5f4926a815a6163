"""The public names, their docstrings, and the reference that is made from them."""

import doctest
import json
import subprocess
import sys
from importlib.resources import files

import pytest

import spacy_techtext
from scripts.api_reference import PAGE, public_objects, reference

OBJECTS = {name: own for objects in public_objects().values() for name, own in objects.items()}


def test_the_reference_is_what_the_docstrings_give():
    assert PAGE.read_text("utf8") == reference(), "run python -m scripts.api_reference"


@pytest.mark.parametrize("name", OBJECTS)
def test_a_public_name_has_a_docstring_with_an_example(name):
    assert doctest.DocTestParser().get_examples(OBJECTS[name].__doc__)


def test_every_component_and_the_tokenizer_are_public(preset):
    steps = [
        step for name in ("ocr", "manual") for step in (preset(name).tokenizer, *dict(preset(name).pipeline).values())
    ]
    assert {type(step) for step in steps} <= set(OBJECTS.values())


def test_importing_the_package_imports_no_spacy():
    program = "import sys, spacy_techtext; sys.exit('spacy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="Quantities"):
        _ = spacy_techtext.Quantities


def test_the_meta_that_spacy_info_reads_has_this_version():
    assert json.loads((files("spacy_techtext") / "meta.json").read_text())["version"] == spacy_techtext.__version__
