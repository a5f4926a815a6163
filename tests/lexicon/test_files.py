import codecs
import gzip
import zipfile
from pathlib import Path

import pytest
import spacy

import spacy_techtext

FORMATS = Path(__file__).parent.parent / "formats"
TEXT = "The café valve and the 2,4-way tap."
EXPECTED = [("café valve", "PART", "P1"), ("2,4-way tap", "TERM", "")]
TABLE = 'form,category,id\ncafé valve,PART,P1\n"2,4-way tap",,\n'
ONTOLOGY = """format-version: 1.2
default-namespace: machine

[Term]
id: M:1
name: mover

[Term]
id: M:2
name: pump
is_a: M:1 ! mover

[Term]
id: M:3
name: gear pump
synonym: "cog \\"pump\\"" RELATED []
synonym: "gearwheel pump" EXACT [ref:1]
synonym: "device" BROAD []
is_a: M:2 {source="x"} ! pump

[Term]
id: M:4
name: steam pump
is_obsolete: true

[Typedef]
id: part_of
name: part of
"""


@pytest.fixture
def read(tmp_path, with_entries):
    def load(name, content, text=TEXT):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        nlp = with_entries(blank=True)
        nlp.get_pipe("techtext_lexicon").add_file(path)
        return nlp(text)

    return load


def rows(doc):
    return [(span.text, span.label_, span.id_) for span in doc.spans["terms"]]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", TABLE),
        ("a.csv", codecs.BOM_UTF8 + TABLE.encode()),
        ("a.csv", TABLE.replace("\n", "\r\n").encode("cp1252")),
        ("a.csv", TABLE.replace("\n", "\r")),
        ("a.csv.gz", gzip.compress(TABLE.encode())),
        ("a.csv", "sep=;\nParts list;;\n;;\n TERM ;Notes;Type;ID\ncafé valve;x;PART;P1\n;;;\n2,4-way tap;;;\n"),
        ("a.txt", "ID\tForm\tCategory\nP1\tcafé valve\tPART\n\t2,4-way tap\n".encode("utf-16")),
        (
            "a.jsonl",
            '{"version": 1}\n{"form": "café valve", "category": "PART", "id": "P1"}\n\n{"form": "2,4-way tap"}',
        ),
        ("a.json", '[\n {"form": "café valve",\n "category": "PART", "id": "P1"},\n {"form": "2,4-way tap"}\n]\n'),
    ],
    ids=range(9),
)
def test_one_lexicon_saved_in_many_ways(read, name, content):
    assert rows(read(name, content)) == EXPECTED


def test_a_lexicon_without_entries_is_warned_of(read):
    with pytest.warns(UserWarning, match="a.csv: this lexicon has no entries"):
        assert not rows(read("a.csv", "form,id\n"))


def test_a_word_list(read):
    doc = read("a.txt", "# Parts\nname\n  café valve \n\n2,4-way tap\n", f"{TEXT} Its name.")
    assert [span.text for span in doc.spans["terms"]] == ["café valve", "2,4-way tap", "name"]


def test_an_ontology(read, tmp_path):
    text = 'A gearwheel pump, a cog "pump", a steam pump, part of a device.'
    with zipfile.ZipFile(tmp_path / "packed", "w") as archive:
        archive.writestr("m.obo", ONTOLOGY)
    for doc in (read("m.obo", ONTOLOGY, text), read("m.obo.zip", (tmp_path / "packed").read_bytes(), text)):
        assert rows(doc) == [
            ("gearwheel pump", "MACHINE", "M:3"),
            ('cog "pump"', "MACHINE", "M:3"),
            ("pump", "MACHINE", "M:2"),
        ]
        assert doc.spans["terms"][0]._.entry.concepts == ("machine", "gear pump", "pump", "mover")


def test_a_bioportal_table(read):
    table = (
        "Class ID,Preferred Label,Synonyms,Definitions,Obsolete,CUI,Parents,has_broad_synonym,label\n"
        'M/1,pump,,"It moves, say, water.",false,,,device,pump\n'
        "M/2,gear pump,cog pump|wheel pump,,false,,M/1,,gear pump\n"
        "M/3,steam pump,,,TRUE,,M/1,,steam pump\n"
    )
    with pytest.warns(UserWarning, match="m.csv, line 1: the column 'label' is passed over"):
        doc = read("m.csv", table, "A wheel pump, a steam pump, a device.")
    assert rows(doc) == [("wheel pump", "TERM", "M/2"), ("pump", "TERM", "M/1")]
    assert doc.spans["terms"][0]._.entry.lineage == ("M/2", "gear pump", "M/1", "pump")


@pytest.mark.parametrize(
    "header",
    [
        "id,form,synonym,synonym",
        "ID,Label,Synonym 1,Synonym 2",
        "id,name,synonyms,alias",
        "id,label,Synonym(s),exact_synonym",
    ],
)
def test_every_column_of_synonyms_is_read(read, header):
    doc = read("a.csv", f"{header}\nP1,valve,tap|cock,faucet\n", "A valve, tap, cock or faucet.")
    assert rows(doc) == [(form, "TERM", "P1") for form in ("valve", "tap", "cock", "faucet")]


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("id,label\nP1,tap\n", ("tap", "TERM", "P1")),
        ("label,type,id\ntap,PART,P1\nname,,\n", ("tap", "PART", "P1")),
        ("text,label\ntap,PART\n", ("tap", "PART", "")),
    ],
)
def test_a_label_is_the_form_where_nothing_else_is(read, table, expected):
    assert rows(read("a.csv", table)) == [expected]


@pytest.mark.parametrize(
    ("line", "form"),
    [
        ("name: gear pump !comment", "gear pump"),
        ("name: gear pump!comment", "gear pump"),
        ('Name : gear pump {note="old!"} ! comment', "gear pump"),
        (r"name: gear\! pump ! comment", "gear! pump"),
        ("name: !gear pump", "!gear pump"),
    ],
)
def test_a_comment_is_no_part_of_a_name(read, line, form):
    doc = read("m.obo", f"[term]\nid: M:2!two\n{line}\nis_a: M:1!mover\n", f"A {form}")
    assert rows(doc) == [(form, "M", "M:2")]
    assert doc.spans["terms"][0]._.entry.lineage == ("M:2", form, "M:1", "mover")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.jsonl", '{"form": "a"}\n{"form": \n', "a.jsonl, line 2: not JSON"),
        ("a.jsonl", '{"form": "a"}\n\n{"category": "X"}\n', "a.jsonl, line 3: the form is missing"),
        ("a.json", '[{"form": "a"},\n\n{"id": "b"}]', "a.json, line 3: the form is missing"),
        ("a.json", '[{"form": "a"},\n{"form": "b"}', "a.json, line 2: not JSON"),
        ("a.jsonl", '{"form": 3}', "line 1: form must be a string"),
        ("a.jsonl", '["a"]', "line 1: an entry must be an object"),
        ("a.jsonl", '{"form": "a\\ud800"}', "line 1: form holds a control character"),
        ("a.jsonl", '{"version": 9}', "format version 9"),
        ("a.jsonl", '{"form": "a"}\n{"form": "<i></i>"}', "line 2: .* no text"),
        ("a.csv", "form,category\n2,4-way tap,PART\n", "a.csv, line 2: the row has more cells"),
        ("a.csv", 'form,id\n"a\nb",1\n,2\n', "a.csv, line 4: the form is missing"),
        ("a.csv", 'form,id\n"open,1\nb,2\n', "a.csv, line 2: its quotation marks"),
        ("a.csv", "form,standalone\na,maybe\n", "line 2: standalone must be true or false"),
        ("a.csv", "valve,PART\n", "line 1: it has columns but no header"),
        ("a.obo", "[Term]\nname: pump\n", "a.obo, line 1: the term has no id"),
        ("a.obo", "[Term]\nid: 1\nsynonym: pump\n", "a.obo, line 3: a synonym must stand in"),
        ("a.owl", '<?xml version="1.0"?>', "a.owl: this is XML or OWL"),
        ("a.xlsx", b"PK\x03\x04", "a.xlsx: this is a zip archive or an Office file"),
        ("a.zip", b"PK\x03\x04", "a.zip: the archive cannot be read"),
    ],
)
def test_a_fault_is_reported_with_its_place(read, name, content, message):
    with pytest.raises(ValueError, match=message):
        read(name, content)


def test_lexicons_are_saved_with_the_pipeline(tmp_path):
    (tmp_path / "a.csv").write_text(TABLE, "utf8")
    (tmp_path / "m.obo").write_text(ONTOLOGY, "utf8")
    nlp = spacy_techtext.load("fast", config={"components.techtext_lexicon.lexicons": [str(tmp_path / "a.csv")]})
    nlp.get_pipe("techtext_lexicon").add_file(tmp_path / "m.obo")
    nlp.to_disk(tmp_path / "saved")
    (tmp_path / "a.csv").unlink()
    (tmp_path / "m.obo").unlink()
    doc = spacy.load(tmp_path / "saved")(f"{TEXT} A pump.")
    assert rows(doc) == [*EXPECTED, ("pump", "MACHINE", "M:2")]
    assert "mover" in doc.spans["terms"][-1]._.entry.concepts


def test_the_first_formats_still_open(with_entries):
    from_file, restored = with_entries(), with_entries()
    from_file.get_pipe("techtext_lexicon").add_file(FORMATS / "lexicon-1.jsonl")
    restored.get_pipe("techtext_lexicon").from_disk(FORMATS / "lexicon-component-1")
    for nlp in (from_file, restored):
        doc = nlp("An HP, a zorbic α-valve.")
        assert rows(doc) == [("HP", "PART", "P1"), ("α-valve", "TERM", "")]
        assert (doc[1].tag_, doc.spans["terms"][0]._.entry.concepts) == ("NN", ("part", "machine"))
