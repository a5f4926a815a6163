"""How much of the CRAFT articles the Cell Ontology marks. These are counts: the corpus's own marks are not read."""

from collections import Counter

import spacy_techtext
from scripts.corpora import Corpora
from scripts.runner import Rows


def measure(corpora: Corpora) -> Rows:
    nlp = spacy_techtext.load("fast")
    nlp.get_pipe("techtext_lexicon").add_file(corpora.files("craft/concept-annotation/CL/CL", "CL.obo.zip")[0])
    ids, articles = Counter(), 0
    for doc in nlp.pipe(map(spacy_techtext.read, corpora.articles("craft"))):
        found = [span.id_ for span in doc.spans["terms"] if span.id_.startswith("CL:")]
        ids.update(found)
        articles += bool(found)
    yield "lexicon.cell_ontology", {"terms": ids.total(), "cell types": len(ids), "articles": articles}
