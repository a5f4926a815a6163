"""Files of many records. All samples are invented."""

import gzip
import io
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_techtext.reading.records import iter_records, read_all

PUBMED_HEAD = '<?xml version="1.0"?>\n<!DOCTYPE PubmedArticleSet SYSTEM "pubmed.dtd">\n<PubmedArticleSet>\n'


def abstract(number, text="Rope swells by 5 µm."):
    return (
        f'<PubmedArticle><MedlineCitation><PMID Version="1">{number}</PMID><Article><Abstract>'
        f"<AbstractText>{text}</AbstractText></Abstract></Article></MedlineCitation></PubmedArticle>\n"
    )


def pubmed(*records):
    return f"{PUBMED_HEAD}{''.join(records)}</PubmedArticleSet>\n"


def records_of(data):
    return list(iter_records(io.BytesIO(data), "set.xml"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_each_record_is_a_document(fast, tmp_path, encoding, pack):
    (tmp_path / "set.xml").write_bytes(pack(pubmed(abstract(11), abstract(12, "It dries at 30 °C.")).encode(encoding)))
    docs = list(fast.pipe(read_all(tmp_path / "set.xml")))
    assert [(doc._.metadata["identifiers"]["pmid"], doc.text) for doc in docs] == [
        ("11", "Rope swells by 5 µm."),
        ("12", "It dries at 30 °C."),
    ]


@pytest.mark.parametrize(
    ("head", "record", "tail", "ids"),
    [
        (
            "<pmc-articleset>",
            '<article><article-id pub-id-type="pmid">9</article-id><article-id pub-id-type="pmc">{}</article-id>'
            "<sub-article/></article>",
            "</pmc-articleset>",
            ["PMC1", "PMC2"],
        ),
        ("<collection><source/><key>a.key</key>", "<document><id>{}</id></document>", "</collection>", ["1", "2"]),
        (
            "",
            '<?xml version="1.0"?>\n<us-patent-grant><doc-number>0{}</doc-number></us-patent-grant>\n',
            "",
            ["01", "02"],
        ),
    ],
    ids=["pmc", "bioc", "uspto"],
)
def test_records_have_their_own_ids(head, record, tail, ids):
    records = records_of(f"{head}{record.format(1)}{record.format(2)}{tail}".encode())
    assert [found.id for found in records] == ids
    assert record.format(2).strip() in records[1].source


def test_a_file_of_one_record_or_of_another_kind_comes_whole(tmp_path):
    for text in (pubmed(abstract(1)), "<collection><document>a</document><document>b</document></collection>", "Hi."):
        (tmp_path / "one.xml").write_text(text, "utf8")
        assert list(read_all(tmp_path / "one.xml")) == [text]


def test_tags_in_comments_and_cdata_end_no_record():
    quoting = abstract(1, "<!-- </PubmedArticle> --><![CDATA[<PubmedArticle>]]>")
    assert [(r.id, r.line) for r in records_of(pubmed(quoting, abstract(2)).encode())] == [("1", 4), ("2", 5)]


def test_a_truncated_file_gives_its_whole_records_and_an_error():
    *whole, cut = records_of(pubmed(abstract(1), abstract(2), abstract(3)).encode()[:-60])
    assert [record.id for record in whole] == ["1", "2"]
    assert str(cut.source) == "set.xml, line 6: the file ends inside this record; it is truncated"


def test_the_size_limit_is_that_of_one_record(tmp_path):
    (tmp_path / "set.xml").write_text(pubmed(*map(abstract, range(50))), "utf8")
    assert len(list(read_all(tmp_path / "set.xml", max_bytes=1_000))) == 50
    with pytest.raises(ValueError, match=r"set\.xml, line 1: a record's size .* max_bytes"):
        list(read_all(tmp_path / "set.xml", max_bytes=100))


def test_memory_stays_flat(tmp_path):
    text = pubmed(*(abstract(number, "Long words. " * 400) for number in range(2_000)))
    (tmp_path / "set.xml.gz").write_bytes(gzip.compress(text.encode(), 1))
    tracemalloc.start()
    count = sum(1 for _ in read_all(tmp_path / "set.xml.gz"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 2_000
    assert peak < len(text) / 4


@given(st.integers(1, 90))
def test_records_do_not_depend_on_where_reads_end(size):
    class Trickle(io.BytesIO):
        def read1(self, _):
            return self.read(size)

    data = pubmed(abstract(1, "<!-- a -->"), abstract(2), abstract(3)).encode()
    assert list(iter_records(Trickle(data), "set.xml")) == records_of(data)
