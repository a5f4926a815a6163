"""The flat tables `measurements` and `cells`, and a document's tables as CSV."""

import csv
import io
from pathlib import Path

import pytest

import spacy_techtext
from spacy_techtext.output import to_csv, to_records

PAPERS = Path(__file__).parents[2] / "assets/papers"
TABLE = """<article><table-wrap id="t1"><label>Table 1</label><caption><p>Cast bars.</p></caption><table>
<thead><tr><th rowspan="2">Alloy</th><th colspan="2">Strength (MPa)</th></tr><tr><th>cold</th><th>hot</th></tr></thead>
<tbody><tr><td>Fe<sub>3</sub>Al</td><td>520<sup>a</sup></td><td></td></tr>
<tr><td>=cmd()</td><td>-3.5</td><td>150 ± 4</td></tr></tbody></table>
<table-wrap-foot><fn><p><sup>a</sup> One bar only.</p></fn></table-wrap-foot></table-wrap></article>"""


def measurements(nlp, text, *names):
    return [tuple(row[name] for name in names) for row in to_records(nlp(text))["measurements"]]


def test_a_row_says_what_was_measured_and_where(science):
    doc = science(spacy_techtext.read(PAPERS / "nitride-layers.xml"))
    record = to_records(doc, "a")
    [row] = [row for row in record["measurements"] if row["value"] == 3.41]
    expected = {
        "doc_id": "a",
        "doi": "10.5555/invented.0101",
        "section": "Results",
        "page": None,
        "material": "GaN",
        "property_norm": "band gap",
        "conditions": "300 K",
        "negated": False,
        "hedged": False,
        "uncertainty": 0.02,
        "unit": "electron_volt",
        "si_value": pytest.approx(5.46342e-19, rel=1e-5, abs=0),
    }
    assert {name: row[name] for name in expected} == expected
    assert doc.text[row["material_start"] : row["material_end"]] == "GaN"
    assert doc._.source[row["source_start"] : row["source_end"]] == row["text"] == "3.41 ± 0.02 eV"
    frame = record["frames"][row["frame_id"]]
    assert (frame["id"], frame["type"], frame["confidence"]) == (row["frame_id"], "measurement", row["confidence"])


def test_values_bounds_and_lists(fast):
    text = "It took 2 min. It was 5–7 mm. It was below 4 °C. It was > 3 kg. They were 1 and 2 km."
    assert measurements(fast, text, "value", "low", "high", "si_value", "si_low", "si_high") == [
        (2, None, None, 120, None, None),
        (None, 5, 7, None, 0.005, 0.007),
        (None, None, 4, None, None, 277.15),
        (None, 3, None, None, 3, None),
        (1, None, None, 1000, None, None),
        (2, None, None, 2000, None, None),
    ]


def test_paired_lists_give_each_material_its_own_value(science):
    text = "The densities of lead and tin were 11.3 and 7.3 g/cm3, respectively."
    assert measurements(science, text, "material", "property_norm", "value") == [
        ("lead", "density", 11.3),
        ("tin", "density", 7.3),
    ]


def test_normal_forms_expand_short_forms_and_have_a_terms_id():
    nlp = spacy_techtext.load("science")
    nlp.get_pipe("techtext_lexicon").add_entries([{"form": "rye straw", "id": "P:7", "category": "PLANT"}])
    text = "We measured the water content (WC). The WC of the rye straws was 12%."
    names = "property", "property_norm", "material_norm", "material_id"
    assert measurements(nlp, text, *names) == [("The WC", "water content", "rye straw", "P:7")]
    [frame] = [frame for frame in to_records(nlp(text))["frames"] if frame["type"] == "measurement"]
    assert [(r["head"], r["term_id"]) for r in frame["roles"] if r["role"] == "material"] == [("straws", "P:7")]


def test_a_setting_is_named_by_its_role_and_a_pronoun_by_the_earlier_step(science):
    text = "The roots were washed in water. They were dried at 60 °C."
    assert measurements(science, text, "frame", "property", "material_norm") == [("dry", "temperature", "root")]


def test_a_claim_has_its_grounds_and_the_targets_of_its_citations(science):
    frames = to_records(science(spacy_techtext.read(PAPERS / "nitride-layers.xml")))["frames"]
    suggests, agrees = (frame for frame in frames if frame["type"] == "claim")
    measured, table = suggests["grounds"]
    assert (frames[measured["frame_id"]]["pivot"], table["targets"]) == ("3.41 ± 0.02 eV", ["t1"])
    assert [role["targets"] for role in agrees["roles"] if role["role"] == "citations"] == [["r1"]]


def test_a_sentence_of_many_numbers_is_not_repeated_whole(fast):
    rows = to_records(fast("It took " + " then ".join(f"{n} min" for n in range(1, 400))))["measurements"]
    assert max(len(row["sentence_text"]) for row in rows) < 1_000
    assert all(row["sentence_text"][row["mark_start"] : row["mark_end"]] == row["text"] for row in rows)


def test_every_row_of_a_pdf_has_its_page(science):
    doc = science(spacy_techtext.read(PAPERS / "oxide-films.pdf"))
    record = to_records(doc, tokens=True)
    assert [row["page"] for row in record["sentences"]] == [sentence._.boxes[0].page for sentence in doc.sents]
    assert {row["page"] for row in record["tokens"]} == {1, 2}
    assert all(row["page"] for name in ("spans", "frames", "measurements", "cells") for row in record[name])


def test_cells_have_their_headers_notes_and_quantities(science):
    record = to_records(science(TABLE))
    cells = {(cell["row"], cell["column"]): cell for cell in record["cells"]}
    assert (2, 2) not in cells
    assert [cells[0, 1][name] for name in ("column_span", "is_header", "table_id", "table_label")] == [
        2,
        True,
        "t1",
        "Table 1",
    ]
    assert (cells[2, 1]["column_headers"], cells[2, 1]["row_headers"]) == (["Strength (MPa)", "cold"], ["Fe₃Al"])
    assert cells[2, 1]["notes"] == ["^{a} One bar only."]
    assert [(q["values"], q["uncertainty"], q["unit"]) for q in cells[3, 2]["quantities"]] == [([150], 4, "megapascal")]
    first = record["measurements"][0]
    assert (first["material"], first["property_norm"], first["si_value"]) == ("Fe₃Al", "strength", 5.2e8)
    assert first["sentence_text"].startswith("Cast bars. | Fe₃Al | Strength (MPa) | cold | 520")


def test_csv_repeats_spanning_cells_and_keeps_text_from_becoming_a_formula(fast):
    [table] = to_csv(fast(TABLE))
    rows = list(csv.reader(io.StringIO(table)))
    assert rows[:2] == [["Alloy", "Strength (MPa)", "Strength (MPa)"], ["Alloy", "cold", "hot"]]
    assert (rows[2][0], rows[2][2], rows[3]) == ("Fe₃Al", "", ["'=cmd()", "-3.5", "150 ± 4"])


def test_a_name_loses_its_notes_mark_and_a_formula_keeps_its_s(science):
    doc = science(
        "<table-wrap><table><tr><th>Crystal</th><th>Hardness<sup>b</sup></th></tr><tr><td>GaAs</td><td>7.5</td></tr>"
        "</table><table-wrap-foot><p><sup>b</sup>Invented.</p></table-wrap-foot></table-wrap>"
    )
    [row] = to_records(doc)["measurements"]
    assert (row["property"], row["property_norm"], row["material_norm"]) == ("Hardness", "hardness", "GaAs")


def test_a_cells_frame_does_not_repeat_the_table_above_it(science):
    rows = "".join(f"<tr><td>{wood}</td><td>{mass}</td></tr>" for wood, mass in [("Oak", 7.5), ("Elm", 5.5)])
    frames = to_records(science(f"<table><tr><th>Wood</th><th>Mass (g)</th></tr>{rows}</table>"))["frames"]
    assert [frame["text"] for frame in frames] == ["7.5", "5.5"]
    assert {"Mass", "Elm"} <= {filler["text"] for filler in frames[1]["roles"]}
