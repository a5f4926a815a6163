"""Check an installed copy: it loads with no import, every preset runs, and its types ship."""

import sys
from importlib import import_module, resources

import spacy

doc = spacy.load("spacy_techtext")("<p>It held 2 × 10<sup>3</sup> kg. Then it broke.</p>")
assert [span._.quantity.values for span in doc.spans["quantities"]] == [(2000.0,)]
assert all(token.tag_ for token in doc)

package = import_module("spacy_techtext")
assert "site-packages" in str(package.__file__)
assert resources.files(package).joinpath("py.typed").is_file()
for preset in ("science", "fast", "manual", "ocr", "news", "nb"):
    assert len(list(package.load(preset)("The pump ran. It held.").sents)) == 2, preset
print(f"The installed package works on Python {sys.version.split()[0]}.")
