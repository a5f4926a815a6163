"""Files of many documents: records, CSV, TSV, Parquet and JSON arrays."""

import gzip
import json
import tracemalloc
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from spacy_techtext.batch.inputs import read_inputs

ROWS = {"a": 'It is 5 µm, "or so".', "b": "Two\nlines."}


def texts(outcome):
    return {record["doc_id"]: record["text"] for record in map(json.loads, outcome.out.splitlines())}


def pubmed(numbers):
    record = (
        "<PubmedArticle><MedlineCitation><PMID>{0}</PMID><Article><ArticleTitle>Study {0}</ArticleTitle>"
        "<Abstract><AbstractText>It took {0} min.</AbstractText></Abstract></Article></MedlineCitation></PubmedArticle>"
    )
    return (
        f'<?xml version="1.0"?>\n<PubmedArticleSet>{"".join(map(record.format, numbers))}</PubmedArticleSet>'.encode()
    )


def test_each_record_is_a_document_and_a_file_of_one_keeps_its_id(annotate):
    Path("many.xml.gz").write_bytes(gzip.compress(pubmed([11, 12])))
    Path("one.xml").write_bytes(pubmed([13]))
    records = [json.loads(line) for line in annotate("many.xml.gz one.xml --to jsonl").out.splitlines()]
    assert [(record["doc_id"], record["title"], record["identifiers"]["pmid"]) for record in records] == [
        ("many.xml.gz#11", "Study 11", "11"),
        ("many.xml.gz#12", "Study 12", "12"),
        ("one.xml", "Study 13", "13"),
    ]
    assert list(texts(annotate("- --to jsonl", stdin=pubmed([1, 2])))) == ["-#1", "-#2"]


def test_versions_of_one_record_are_all_kept(annotate):
    Path("set.xml").write_bytes(pubmed([5, 5, 6, 5]).replace(b"Study 5", b"First", 1))
    outcome = annotate("set.xml --to jsonl")
    assert (outcome.code, len(texts(outcome))) == (0, 4)


def test_a_file_of_records_that_was_cut_short_is_resumed_when_it_is_whole(annotate, rows):
    whole = gzip.compress(pubmed(range(1, 1_201)), compresslevel=0)
    Path("set.xml.gz").write_bytes(whole[:-2_000])
    first = annotate("set.xml.gz --to parquet -o out --until tokenizer")
    assert (first.code, "damaged" in first.err) == (1, True)
    done = len(rows("out")["documents"])
    assert 0 < done < 1_200
    Path("set.xml.gz").write_bytes(whole)
    assert f"{done:,} already there" in annotate("set.xml.gz --to parquet -o out --until tokenizer").err
    assert sorted(int(row["doc_id"].partition("#")[2]) for row in rows("out")["documents"]) == list(range(1, 1_201))


@pytest.mark.parametrize("name", ["set.xml.gz", "set.json", "set.csv"])
def test_documents_are_streamed(name):
    text, count = "Some words. " * 200, 4_000
    content = {
        "set.xml.gz": lambda: gzip.compress(pubmed(range(count)).replace(b"It took", text.encode()), compresslevel=1),
        "set.json": lambda: json.dumps([{"text": text}] * count).encode(),
        "set.csv": lambda: ("text\n" + f"{text}\n" * count).encode(),
    }
    Path(name).write_bytes(content[name]())
    tracemalloc.start()
    try:
        assert sum(text in item.text() for item in read_inputs([name])) == count
        assert tracemalloc.get_traced_memory()[1] < len(text) * count / 3
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("name", "content", "encoding"),
    [
        ("set.csv", 'key,body\r\na,"It is 5 µm, ""or so""."\r\nb,"Two\nlines."\r\n', "utf-8-sig"),
        ("set.CSV", 'key;body\na;"It is 5 µm, ""or so""."\n\nb;"Two\nlines."', "cp1252"),
        ("set.tsv", 'key\tbody\na\tIt is 5 µm, "or so".\nb\t"Two\nlines."\n', "utf-16"),
        ("set.json", json.dumps([{"key": key, "body": body} for key, body in ROWS.items()], indent=2), "utf8"),
    ],
)
def test_rows_as_programs_save_them(annotate, name, content, encoding):
    Path(name).write_bytes(content.encode(encoding))
    Path(f"{name}.gz").write_bytes(gzip.compress(content.encode(encoding)))
    for source in (name, f"{name}.gz", "-"):
        outcome = annotate(f"{source} --text-field body --id-field key --to jsonl", stdin=content.encode(encoding))
        assert texts(outcome) == ROWS, source


def test_parquet(annotate):
    pq.write_table(pa.table({"id": [7, None, 9], "body": ["One.", "Two.", None]}), "set.parquet")
    outcome = annotate("set.parquet --text-field body --to jsonl")
    assert texts(outcome) == {"7": "One.", "set.parquet:2": "Two."}
    assert "set.parquet, row 3: no text in the field 'body'" in outcome.err
    assert "name one with --text-field: id, body" in annotate("set.parquet").err
    Path("set.parquet").write_bytes(b"PAR1")
    assert "not a Parquet file" in annotate("set.parquet").err


def test_faulty_rows_are_named_and_the_rest_go_on(annotate):
    Path("set.csv").write_text('id,text\na,One, two.\nb,"Three" four\nc,Five.\n')
    outcome = annotate("set.csv --to jsonl")
    assert texts(outcome) == {"c": "Five."}
    assert "line 2: it has 3 fields, but the header has 2" in outcome.err
    assert "line 3: its quotation marks do not pair up" in outcome.err
    assert "it has no column 'body'" in annotate("set.csv --text-field body").err


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('[{"text": "One."}, {"text": "Tw', "item 2: this is not JSON"),
        ('[{"text": "One."}, 5]', "item 2: this is not a JSON object"),
        ('[{"text": "One."}, {"body": "Two."}]', "item 2: no text in the field 'text'"),
    ],
)
def test_a_faulty_array(annotate, content, cause):
    Path("set.json").write_text(content)
    outcome = annotate("set.json --to text")
    assert (outcome.code, outcome.out, cause in outcome.err) == (1, "One.\n", True)


@pytest.mark.parametrize("top", ["ID;Text", "sep=;\r\nid;text", "An export;\n;\nid;text", "# Made; by; hand\nid;text"])
def test_a_header_in_capitals_or_below_a_title(annotate, top):
    Path("set.csv").write_text(f"{top}\na;One.\n  \nb;Two.;more\n", newline="")
    outcome = annotate("set.csv --to jsonl")
    assert texts(outcome) == {"a": "One."}
    assert f"line {len(top.splitlines()) + 3}: it has 3 fields" in outcome.err


def test_a_table_that_merely_has_the_word_text_is_one_document(annotate):
    Path("kinds.csv").write_text("column,type\ntitle,text\nyear,number\n")
    assert list(texts(annotate("kinds.csv --to jsonl"))) == ["kinds.csv"]
