import json

import duckdb
import pyarrow.parquet as pq
import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st
from spacy.tokens import DocBin, Span
from spacy.vocab import Vocab

from spacy_techtext.output import to_docbin, to_jsonl, to_records, write_parquet

TABLES = ["sentences", "tokens", "spans", "frames", "measurements", "cells"]
PIECES = [
    "<p>",
    "</p>",
    "<i>",
    "</i>",
    "<br>",
    "<td>",
    "<sup>2</sup>",
    "&alpha;",
    "&amp;",
    " ",
    "\n ",
    "5 mM",
    "It rose.",
]


def read_table(folder, name):
    return pq.read_table(folder / name).to_pylist(maps_as_pydicts="strict")


def span_row(record, layer, text):
    return next(row for row in record["spans"] if (row["layer"], row["text"]) == (layer, text))


def test_a_quantity_has_its_place_and_its_value_in_si_units(article):
    row = span_row(to_records(article, "a"), "quantities", "37 °C")
    assert (row["doc_id"], row["section"], row["block"]) == ("a", "Methods > Cultures", "paragraph")
    assert article._.source[row["source_start"] : row["source_end"]] == "37 °C"
    assert row["quantity"]["values"] == [37]
    assert (row["quantity"]["si_values"], row["quantity"]["si_unit"]) == ([pytest.approx(310.15)], "kelvin")


@pytest.mark.parametrize(("text", "expected"), [("20 ± 2 °C", 2), ("24.1 ± 1.3 mm", 0.0013), ("24 mm", None)])
def test_an_uncertainty_in_si_units(fast, text, expected):
    assert span_row(to_records(fast(f"It was {text}.")), "quantities", text)["quantity"]["si_uncertainty"] == expected


def test_values_of_the_other_layers(article):
    record = to_records(article)
    assert span_row(record, "citations", "[1–3]")["citation"]["targets"] == ["r1", "r2", "r3"]
    assert span_row(record, "crossrefs", "Table 1")["crossref"] == {"kind": "table", "keys": ["1"], "targets": ["t1"]}
    assert span_row(record, "abbreviations", "MSS")["expansion"] == "mean swimming speed"
    assert span_row(record, "terms", "E. coli")["entry"]["form"] == "E. coli"
    assert [entry["year"] for entry in record["bibliography"]] == [2019, 2021, 2022]
    assert record["identifiers"]["doi"] == "10.5555/invented.0001"


def test_a_correction_has_its_text(scan):
    assert span_row(to_records(scan), "corrections", "rneasured")["correction"]["text"] == "measured"


def test_frames_have_their_roles_and_the_quantities_in_them(article):
    rows = to_records(article)["frames"]
    assert [(row["type"], row["pivot"]) for row in rows] == [(f.type, f.pivot.text) for f in article._.frames]
    roles = [role for row in rows for role in row["roles"]]
    assert all(article.text[role["start_char"] : role["end_char"]] == role["text"] for role in roles)
    assert [5400] in [role["quantity"]["si_values"] for role in roles if role["quantity"]]


def test_every_span_and_entity_is_a_row_in_its_sentence(article):
    record = to_records(article)
    groups = {**article.spans, "entities": article.ents}
    expected = [(name, s.start_char, s.end_char, s.label_ or None) for name, group in groups.items() for s in group]
    rows = record["spans"]
    assert sorted((r["layer"], r["start_char"], r["end_char"], r["label"]) for r in rows) == sorted(expected)
    for row in rows:
        sentence = record["sentences"][row["sentence"]]
        assert sentence["start_char"] <= row["start_char"] < sentence["end_char"]


@given(st.lists(st.sampled_from(PIECES)), st.data())
def test_source_offsets_are_those_of_the_spans(fast, pieces, data):
    doc = fast(f"<html>{''.join(pieces)}")
    bounds = data.draw(st.lists(st.tuples(st.integers(0, len(doc)), st.integers(0, len(doc))), max_size=8))
    doc.spans["mine"] = spans = [doc[min(pair) : max(pair)] for pair in bounds if pair[0] != pair[1]]
    rows = [row for row in to_records(doc)["spans"] if row["layer"] == "mine"]
    assert [(row["source_start"], row["source_end"]) for row in rows] == [span._.source_range for span in spans]


def test_source_offsets_around_a_float(article):
    expected = [sentence._.source_range for sentence in article.sents]
    assert [(row["source_start"], row["source_end"]) for row in to_records(article)["sentences"]] == expected


def test_parquet_and_jsonl_hold_the_same_fields_and_values(article, scan, tmp_path):
    pairs = [(article, "article"), (scan, "scan")]
    write_parquet(pairs, tmp_path, tokens=True)
    records = [json.loads(to_jsonl(doc, doc_id, tokens=True)) for doc, doc_id in pairs]
    for name in TABLES:
        assert read_table(tmp_path, name) == [row for record in records for row in record.pop(name)]
    assert [record.pop("techtext_schema") for record in records] == [2, 2]
    assert read_table(tmp_path, "documents") == records
    assert pq.read_schema(next(tmp_path.glob("spans/*"))).metadata == {b"techtext_schema": b"2"}


def test_a_table_without_rows_can_be_queried(fast, tmp_path):
    write_parquet([(fast(""), "empty")], tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted({"documents", *TABLES} - {"tokens"})
    assert duckdb.sql(f"SELECT count(roles) FROM '{tmp_path}/frames/*.parquet'").fetchall() == [(0,)]


def test_parquet_is_not_written_among_other_files(fast, tmp_path):
    (tmp_path / "notes.txt").touch()
    with pytest.raises(ValueError, match="not empty"):
        write_parquet([(fast("Yes."), "a")], tmp_path)


def test_a_record_is_one_line_for_any_reader(fast):
    line = to_jsonl(fast("One\u2028two\x85three\nfour"))
    assert len(line.splitlines()) == 1
    assert json.loads(line)["text"] == "One\u2028two\x85three\nfour"


def test_a_docbin_keeps_every_row(article):
    (again,) = DocBin().from_bytes(to_docbin([article]).to_bytes()).get_docs(Vocab())
    assert to_records(again) == to_records(article)


def test_an_endless_heading_is_not_repeated_whole(fast):
    last = to_records(fast(f"<h2>{'Long ' * 200}</h2><p>Text.</p>"))["sentences"][-1]
    assert last["section"] == f"{'Long ' * 100}"[:499] + "…"


def test_a_large_group_of_spans(fast):
    doc = fast("Some words. " * 500)
    doc.spans["mine"] = [Span(doc, i, i + 2, f"L{i % 3}", span_id=f"id{i}") for i in range(1_400)]
    rows = [(row["text"], row["label"], row["id"]) for row in to_records(doc)["spans"] if row["layer"] == "mine"]
    assert rows == [(span.text, span.label_, span.id_) for span in doc.spans["mine"]]


def test_a_doc_from_another_pipeline():
    doc = spacy.blank("en")("Ada wrote to New York.")
    doc.ents = [Span(doc, 0, 1, "PERSON"), Span(doc, 3, 5, "GPE")]
    assert [(row["text"], row["label"]) for row in to_records(doc)["spans"]] == [("Ada", "PERSON"), ("New York", "GPE")]
