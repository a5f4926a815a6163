import json
import shutil
from pathlib import Path

import duckdb
import pytest
from lxml import etree
from spacy.tokens import DocBin
from spacy.vocab import Vocab

import spacy_techtext
from spacy_techtext.output import to_records

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def article(in_own_folder):
    shutil.copy(ROOT / "assets/article.xml", "article.xml")


def test_a_summary_by_default(annotate):
    code, out, err = annotate("article.xml")
    assert (code, err) == (0, "")
    assert out.startswith("article.xml\nSalt slows the swimming of Escherichia coli")
    assert "Citations (3)\n  [1–3]  1, 2, 3 → r1, r2, r3\n" in out


def test_standard_input(annotate):
    assert annotate("- --to text", stdin="It is 5 µm. Yes.".encode("utf-16")) == (0, "It is 5 µm.\nYes.\n", "")
    assert annotate("- --to text", stdin=b'{"text": "One."}\n{"text": "Two."}\n').out == "One.\n\nTwo.\n"


def test_jsonl_is_what_the_function_gives(annotate, fast):
    expected = to_records(fast(spacy_techtext.read("article.xml")), "article.xml", tokens=True)
    assert json.loads(annotate("article.xml --to jsonl --tokens").out) == expected


def test_a_worker_that_forgets_words_gives_the_same(annotate, science):
    Path("many.txt").write_text("\n\n".join(" ".join(f"w{line}x{word}" for word in range(100)) for line in range(210)))
    shutil.copy("article.xml", "again.xml")
    lines = annotate("many.txt article.xml again.xml --to jsonl --tokens", preset="science").out.splitlines()
    assert json.loads(lines[-1]) == to_records(science(spacy_techtext.read("again.xml")), "again.xml", tokens=True)


def test_one_spacy_file_for_several_shards(annotate, corpus):
    corpus(3)
    assert annotate("in -o all.spacy --shard-size 1").code == 0
    docs = DocBin().from_disk("all.spacy").get_docs(Vocab())
    assert [doc.spans["quantities"][0]._.quantity.values for doc in docs] == [(30,), (31,), (32,)]


def test_the_tables_answer_plain_sql(annotate):
    query = """
        SELECT doc_id, section, text, list_max(quantity.si_values) AS kelvin FROM 'tables/spans/*.parquet'
        WHERE quantity.si_unit = 'kelvin' AND kelvin > 303.15 AND section ILIKE '%method%'
    """
    assert annotate("article.xml --to parquet -o tables").code == 0
    assert duckdb.sql(query).fetchall() == [("article.xml", "Methods > Cultures", "37 °C", 310.15)]


def test_xml_is_written_in_the_encoding_that_it_declares(annotate):
    Path("old.xml").write_text('<?xml version="1.0" encoding="ISO-8859-1"?><p>Ørsted &#8211; 5 µm.</p>', "latin-1")
    assert annotate("old.xml -o new.xml").code == 0
    assert "".join(etree.parse("new.xml").getroot().itertext()) == "Ørsted – 5 µm."


@pytest.mark.parametrize("stage", ["tokenizer", "techtext_subgrammar", "techtext_chunker"])
def test_a_later_run_takes_up_a_stage_and_gives_the_same(annotate, corpus, stage):
    corpus(2)
    assert annotate(f"article.xml in --until {stage} -o stage", preset="science").code == 0
    first, *_ = DocBin().from_disk(next(Path("stage").glob("*.spacy"))).get_docs(Vocab())
    assert ("quantities" in first.spans, first._.frames) == (stage != "tokenizer", [])
    later, whole = (annotate(f"{given} --to jsonl --tokens", preset="science") for given in ("stage", "article.xml in"))
    assert later.out == whole.out != ""


def test_a_stage_on_standard_input(annotate):
    annotate("article.xml --until tokenizer -o stage.spacy")
    assert annotate("-", stdin=Path("stage.spacy").read_bytes()).out == annotate("article.xml").out


def test_a_lexicon_is_added_to_a_stage_that_has_run(annotate):
    Path("terms.csv").write_text("form,category\nflagellar motor,PART\n")
    annotate("article.xml -o done.spacy")
    assert "flagellar motor" not in annotate("done.spacy").out
    assert "flagellar motor PART" in " ".join(annotate("done.spacy --lexicon terms.csv").out.split())
    later, whole = (annotate(f"{given} --lexicon terms.csv --to jsonl") for given in ("done.spacy", "article.xml"))
    assert later.out == whole.out


@pytest.mark.parametrize("preset", ["fast", "science"])
def test_rules_are_added_with_their_component_if_need_be(annotate, preset):
    Path("mine.rules").write_text('rule stall: part="motor" pivot="stalls" => frame(stall)\n')
    frames = json.loads(annotate("article.xml --rules mine.rules --to jsonl", preset=preset).out)["frames"]
    assert [frame["text"] for frame in frames if frame["type"] == "stall"] == ["motor stalls"]


def test_a_saved_pipeline(annotate):
    nlp = spacy_techtext.load("fast")
    nlp.get_pipe("techtext_lexicon").add_entries([{"form": "osmotic stress", "category": "STRESS"}])
    nlp.to_disk("mine")
    assert "STRESS" in annotate("article.xml --pipeline mine", preset=None).out


def test_format_and_encoding_overrule_the_guess(annotate):
    Path("a.txt").write_bytes("<p>Тест.</p>".encode("koi8-r"))
    assert annotate("a.txt --to text --format plain --encoding koi8-r").out.split() == ["<p>Тест.</p>"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("missing.xml", "missing.xml: no such file or folder"),
        ("*.pdf", "no file matches this pattern"),
        ("article.xml --to xlsx", "there is no format 'xlsx'"),
        ("article.xml --to parquet", "say with -o where"),
        ("article.xml -o out", "say with --to what"),
        ("article.xml --to html -o out.jsonl", "does not go with the name out.jsonl"),
        ("article.xml --tokens", "--tokens goes with"),
        ("article.xml --until parser", "the pipeline has no 'parser'; choose from tokenizer, techtext_sentences"),
        ("article.xml --format latex", "latex"),
        ("article.xml --encoding klingon", "there is no encoding 'klingon'"),
        ("article.xml --lexicon missing.csv", "missing.csv"),
        ("article.xml --pipeline other", "not both"),
        ("article.xml --scheduler nonsense://address", "unknown address scheme"),
        ("article.xml --jobs -1", "--jobs takes a whole number"),
        ("article.xml --set max_characters=10", "article.xml: a text of"),
        ("article.xml --set max_bytes=10", "raise the setting max_bytes"),
        ("article.xml --set max_width=10", "max_width"),
        ("article.xml --set nothing.at_all=1", "nothing"),
        ("article.xml -o article.xml", "may not be techtext's own"),
        ("article.xml --to text -o .", "files that techtext did not write"),
    ],
)
def test_an_error_is_one_line(annotate, arguments, cause):
    code, out, err = annotate(arguments)
    assert (code, out, err.count("\n")) == (1, "", 1)
    assert err.startswith("techtext: ")
    assert cause in err
    assert [path.name for path in Path().iterdir()] == ["article.xml"]


@pytest.mark.parametrize("name", ["a.html", "a.xml", "a.jsonl", "a.conllu", "a.spacy", "a.txt"])
def test_only_our_own_file_is_replaced(annotate, name):
    assert [annotate(f"article.xml -o {name}").code for _ in range(2)] == [0, 0]
    Path(name).write_text("Mine.")
    assert annotate(f"article.xml -o {name}").code == 1
    assert Path(name).read_text() == "Mine."


def test_a_page_holds_one_document(annotate, corpus):
    corpus(2)
    assert "give -o FOLDER" in annotate("in -o page.html").err
    assert annotate("in --to html -o pages").code == 0
    assert sorted(path.name for path in Path("pages").glob("*.html")) == ["000.html", "001.html"]


def test_a_bad_file_is_reported_and_the_rest_go_on(annotate, corpus, rows):
    corpus(3)
    Path("in/001.xml").write_bytes(b"%!PS-Adobe")
    code, _, err = annotate("in --to parquet -o out")
    assert code == 1
    assert "Wrote 2 documents to out" in err
    assert "techtext: in/001.xml: this is a PostScript" in err
    assert Path("out/errors.log").read_text().startswith("in/001.xml: this is a PostScript")
    Path("in/001.xml").write_text("Mended.")
    assert annotate("in --to parquet -o out").code == 0
    assert sorted(row["doc_id"] for row in rows("out")["documents"]) == ["in/000.xml", "in/001.xml", "in/002.xml"]
    assert not Path("out/errors.log").exists()


def test_a_warning_names_its_document(annotate):
    Path("a.xml").write_text("<p>An &unheard; entity.</p>")
    code, _, err = annotate("a.xml --to text")
    assert code == 0
    assert err.startswith("warning: a.xml: ")
