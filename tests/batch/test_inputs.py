import gzip
import io
import json
import stat
import tarfile
import zipfile
from pathlib import Path

import pytest
from spacy.tokens import DocBin


def texts(outcome):
    return {record["doc_id"]: record["text"] for record in map(json.loads, outcome.out.splitlines())}


def pack(name, members):
    if name.endswith(".zip"):
        with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
            for member, data in members.items():
                archive.writestr(member, data)
        return
    with tarfile.open(name, "w:gz") as archive:
        for member, data in members.items():
            entry = tarfile.TarInfo(member)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))


def test_folders_patterns_and_repeats(annotate):
    Path("in/deep").mkdir(parents=True)
    for name in ("in/b.txt", "in/deep/a.txt", "in/.hidden", "in/notes.md"):
        Path(name).write_text("Text.")
    Path("in/c.txt.gz").write_bytes(gzip.compress(b"Packed."))
    assert list(texts(annotate("in --to jsonl"))) == ["in/b.txt", "in/c.txt.gz", "in/deep/a.txt", "in/notes.md"]
    assert list(texts(annotate("in/**/*.txt --to jsonl"))) == ["in/b.txt", "in/deep/a.txt"]
    twice = annotate("in ./in/notes.md --include *.md --to jsonl")
    assert list(texts(twice)) == ["in/notes.md"]
    assert "1 given twice" in twice.err


def test_include_ignores_case_and_sees_through_gz(annotate):
    Path("in").mkdir()
    Path("in/a.XML").write_text("<p>One.</p>")
    Path("in/b.xml.GZ").write_bytes(gzip.compress(b"<p>Two.</p>"))
    Path("in/c.txt").write_text("Three.")
    assert list(texts(annotate("in --include *.xml --to jsonl")).values()) == ["One.", "Two."]


def test_an_empty_folder_is_an_error(annotate):
    Path("in").mkdir()
    assert annotate("in") == (1, "", "techtext: found no documents in in\n")


@pytest.mark.parametrize("name", ["set.zip", "set.tar.gz"])
class TestArchives:
    def test_members_are_documents(self, annotate, name):
        pack(name, {"a/one.xml": b"<p>One.</p>", "a/plot.gif": b"GIF89a", "b.jsonl": b'{"id": 7, "text": "Two."}'})
        outcome = annotate(f"{name} --to jsonl")
        assert texts(outcome) == {f"{name}/a/one.xml": "One.", "7": "Two."}
        assert f"techtext: {name}/a/plot.gif: this is an image" in outcome.err
        assert annotate(f"{name} --include *.xml").code == 0
        assert [path.name for path in Path().iterdir()] == [name]

    def test_what_it_unpacks_to_is_limited(self, annotate, name):
        pack(name, {"blank.txt": b" " * 1_000_000})
        outcome = annotate(f"{name} --set max_unpacked_bytes=100000")
        assert (outcome.code, outcome.out) == (1, "")
        assert (
            f"{name}: what it unpacks to is past the limit of 100,000; raise the setting max_unpacked_bytes"
            in outcome.err
        )

    def test_a_member_past_the_limit_spares_the_others(self, annotate, name):
        pack(name, {"large.txt": b"a " * 1_000, "small.txt": b"Small."})
        outcome = annotate(f"{name} --set max_bytes=1000 --to text")
        assert (outcome.code, outcome.out) == (1, "Small.\n")
        assert f"{name}/large.txt: its size in bytes is past the limit" in outcome.err

    def test_one_that_is_cut_short_is_reported(self, annotate, name):
        pack(name, {f"{number}.txt": f"Number {number**9}.".encode() for number in range(30)})
        Path(name).write_bytes(Path(name).read_bytes()[:-60])
        outcome = annotate(name)
        assert outcome.code == 1
        assert "damaged or cut short" in outcome.err

    def test_a_link_is_reported_and_never_read_as_text(self, annotate, name):
        if name.endswith(".zip"):
            with zipfile.ZipFile(name, "w") as archive:
                link = zipfile.ZipInfo("link.txt")
                link.external_attr = stat.S_IFLNK << 16
                archive.writestr(link, "real.txt")
                archive.writestr("real.txt", "Real.")
        else:
            Path("real.txt").write_text("Real.")
            with tarfile.open(name, "w:gz") as archive:
                link = tarfile.TarInfo("link.txt")
                link.type, link.linkname = tarfile.LNKTYPE, "real.txt"
                archive.addfile(link)
                archive.add("real.txt")
        outcome = annotate(f"{name} --to text")
        assert (outcome.code, outcome.out) == (1, "Real.\n")
        assert f"{name}/link.txt: it is a link to 'real.txt'" in outcome.err

    def test_names_stay_inside_the_output_folder(self, annotate, name):
        pack(name, {"../../up.txt": b"Up.", "/root.txt": b"Root.", "same.txt": b"One.", "same.xml": b"Two."})
        assert annotate(f"{name} --to text -o out/inner").code == 0
        written = {path.as_posix(): path.read_text() for path in Path().glob("**/*.txt")}
        assert sorted(written.values()) == ["One.\n", "Root.\n", "Two.\n", "Up.\n"]
        assert all(path.startswith("out/inner/") for path in written)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_jsonl_in_any_encoding_with_blank_lines(annotate, encoding):
    lines = '{"key": "a", "body": "It is 5 µm at 4 °C."}\r\n\r\n{"body": "<p>Café.</p>"}\r\n'
    Path("set.jsonl").write_bytes(lines.encode(encoding))
    outcome = annotate("set.jsonl --text-field body --id-field key --to jsonl")
    assert texts(outcome) == {"a": "It is 5 µm at 4 °C.", "set.jsonl:3": "Café."}


def test_jsonl_in_another_code_page_needs_its_name(annotate):
    Path("set.jsonl").write_bytes('{"text": "Клетки выращивали в течение суток."}'.encode("cp1251"))
    refusal = annotate("set.jsonl")
    assert (refusal.code, refusal.err.count("line 1"), "encoding" in refusal.err) == (1, 1, True)
    assert annotate("set.jsonl --encoding cp1251 --to text").out == "Клетки выращивали в течение суток.\n"


def test_faulty_lines_of_jsonl_are_named(annotate):
    lines = [
        '{"id": "a", "text": "One."}',
        "{",
        '{"body": "Two."}',
        '{"id": "a", "text": "Other."}',
        '{"text": "End."}',
    ]
    Path("set.jsonl.gz").write_bytes(gzip.compress("\n".join(lines).encode()))
    outcome = annotate("set.jsonl.gz --to jsonl")
    assert list(texts(outcome).values()) == ["One.", "End."]
    assert "line 2: this is not JSON" in outcome.err
    assert "line 3: no text in the field 'text'; name another with --text-field" in outcome.err
    assert "line 4: another document has the id 'a'" in outcome.err


def test_a_zip_member_without_a_name(annotate):
    pack("set.zip", {"NAME": b"Nameless."})
    Path("set.zip").write_bytes(Path("set.zip").read_bytes().replace(b"NAME", bytes(4)))
    assert annotate("set.zip --to text").out == "Nameless.\n"


@pytest.mark.parametrize("is_docbin", [False, True])
def test_a_damaged_spacy_file(annotate, fast, is_docbin):
    docs = DocBin(store_user_data=True, docs=[fast("Text.")])
    docs.user_data = [b"\x9d"]
    Path("docs.spacy").write_bytes(docs.to_bytes() if is_docbin else b"not one")
    assert annotate("docs.spacy").err == "techtext: docs.spacy: it is damaged, or not a .spacy file\n"
