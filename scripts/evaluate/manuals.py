"""The `manual` preset on a treebank of instructions, on the steps of real manuals, and on wet-lab protocols."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from spacy.tokens import Doc

from scripts.corpora import Corpora
from scripts.runner import Rows, Scores, preset
from scripts.tally import Tally, share

_Sentence = list[list[str]]  # The columns of CoNLL-U.
_ID, _FORM, _UPOS, _FEATS, _HEAD, _RELATION, _MISC = 0, 1, 3, 5, 6, 7, 9
_MARKS_OF_A_CLAUSE = ("nsubj", "csubj", "expl", "aux", "cop", "mark")
_INFLECTED = re.compile(r"([^s]s|..ing|[^e]ed)$")
_LINE_BELOW_TITLE = re.compile(r"(?<=\n)(\w+).*")
_ACTION = re.compile(r"^T\d+\tAction (\d+) ", re.MULTILINE)


def measure(corpora: Corpora) -> Rows:
    yield "manuals.protocols", _protocols(corpora.files(f"protocols/{corpora.split}", "*.txt"))
    yield "manuals.trees", _treebank(list(_sentences(corpora.files("manuals", "*.conllu"))))
    yield "manuals.steps", _steps(corpora.files("manuals", "*.jsonl"))


def _protocols(paths: Iterable[Path]) -> Scores:
    """Of the lines that open with an uninflected action, the share that are typed as imperative."""
    lines = []
    for path in paths:
        actions = set(map(int, _ACTION.findall(path.with_suffix(".ann").read_text("utf8"))))
        found = _LINE_BELOW_TITLE.finditer(path.read_bytes().decode("utf8"))
        lines += [line[0].strip() for line in found if line.start() in actions and not _INFLECTED.search(line[1])]
    return {"typed": share(Counter(map(_opens_with_imperative, preset("manual").pipe(lines))))}


def _treebank(sentences: list[_Sentence]) -> Scores:
    """On the treebank's tokens: accuracy of `pos_`, F1 of imperatives, and the share of their objects found."""
    nlp, parts, imperatives, objects = preset("manual"), Counter[bool](), Tally(), Counter[bool]()
    docs = (
        Doc(nlp.vocab, [r[_FORM] for r in s], [r[_MISC] == "_" for r in s], sent_starts=[r is s[0] for r in s])
        for s in sentences
    )
    for rows, doc in zip(sentences, nlp.pipe(docs), strict=True):
        parts.update(t.pos_.replace("PROPN", "NOUN") == rows[t.i][_UPOS].replace("PROPN", "NOUN") for t in doc)
        root = next(row for row in rows if row[_HEAD] == "0")
        found, wanted = _opens_with_imperative(doc), _is_imperative(root, rows)
        imperatives.add_counts(found and wanted, found, found and wanted, wanted)
        if wanted:
            frames = [f for f in doc._.frames if f.type == "instruction" and f.pivot.start == int(root[_ID]) - 1]
            held = {token.i for frame in frames for span in frame.roles.get("object", ()) for token in span}
            objects.update(i in held for i, r in enumerate(rows) if r[_RELATION] == "obj" and r[_HEAD] == root[_ID])
    return {"pos": share(parts), "imperatives": imperatives.f1, "objects": share(objects)}


def _steps(paths: Iterable[Path]) -> Scores:
    """Shares of steps that open with an imperative, and with an instruction; and of other paragraphs with neither.

    Some steps describe and some paragraphs command, so no share can reach 1.
    """
    texts = (json.loads(line) for path in paths for line in path.read_text("utf8").splitlines())
    typed, framed, quiet = Counter[bool](), Counter[bool](), Counter[bool]()
    for doc, is_step in preset("manual").pipe(texts, as_tuples=True):
        imperative, end = _opens_with_imperative(doc), next(doc.sents).end
        instruction = any(frame.type == "instruction" and frame.pivot.start < end for frame in doc._.frames)
        if is_step:
            typed[imperative] += 1
            framed[instruction] += 1
        else:
            quiet[not (imperative or instruction)] += 1
    return {"typed": share(typed), "framed": share(framed), "quiet": share(quiet)}


def _sentences(paths: Iterable[Path]) -> Iterator[_Sentence]:
    for path in paths:
        for block in path.read_text("utf8").strip().split("\n\n"):
            yield [row for row in (line.split("\t") for line in block.split("\n")) if row[_ID].isdigit()]


def _opens_with_imperative(doc: Doc) -> bool:
    return bool(next(doc.sents)._.utterance == "IMP")


def _is_imperative(root: list[str], rows: _Sentence) -> bool:
    """Mood=Imp at the root; or, since some treebanks leave that out, a bare verb there without a subject."""
    below = [row for row in rows if row[_HEAD] == root[_ID] and row[_RELATION].startswith(_MARKS_OF_A_CLAUSE)]
    is_bare = root[_UPOS] == "VERB" and not below and not _INFLECTED.search(root[_FORM])
    return is_bare or any("Mood=Imp" in row[_FEATS] for row in (root, *below))
