from pathlib import Path

import pytest

import spacy_techtext


@pytest.fixture(scope="session")
def article(science):
    return science(spacy_techtext.read(Path(__file__).parents[2] / "assets/article.xml"))


@pytest.fixture(scope="session")
def scan(preset):
    return preset("ocr")("Tbe valve was opened and the pres-\nsure of the water was rneasured.")
