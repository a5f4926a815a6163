import pytest
import spacy

import spacy_techtext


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
