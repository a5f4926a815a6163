"""`spacy_techtext.find` over the invented sample papers and notes."""

import shutil
from pathlib import Path

import pyarrow as pa
import pytest

import spacy_techtext
from spacy_techtext import InputError, find
from spacy_techtext.output import write_parquet

SCHEMA_1 = Path(__file__).parents[1] / "formats/output-1"
ONTOLOGY = """format-version: 1.2

[Term]
id: X:1
name: rodent

[Term]
id: X:2
name: vole
is_a: X:1

[Term]
id: X:3
name: bank vole
synonym: "red vole" EXACT []
is_a: X:2

[Term]
id: X:4
name: wren
"""


def found(folder, column="text", **filters):
    return find(folder, **filters)[column].to_pylist()


def test_a_row_has_the_value_in_the_unit_and_leads_to_its_place(facts):
    table = find(facts, property="band gap", material="ZnO", unit="eV")
    assert isinstance(table, pa.Table)
    rows = table.select(["doc_id", "page", "text", "value", "unit_text"]).to_pylist()
    assert [tuple(row.values()) for row in rows] == [
        ("lab-notes.md", None, "3370 meV", 3.37, "eV"),
        ("oxide-films.pdf", 1, "3.28 eV", 3.28, "eV"),
    ]


@pytest.mark.parametrize(
    ("quantity", "expected"),
    [
        ("2–5 mg/kg", ["4–8 mg/kg", "3000 µg/kg"]),
        ("6 mg/kg", ["4–8 mg/kg", "6 mg/kg"]),
        ("> 6 mg/kg", ["4–8 mg/kg"]),
        ("≥ 6 mg/kg", ["4–8 mg/kg", "6 mg/kg"]),
        ("~ 3.2 mg/kg", ["3000 µg/kg"]),
        ("> 700 K", ["above 500 °C"]),
        ("> 900 K", []),
        ("10 °C", ["10 °C"]),
        ("0.4 cm", ["2, 4 and 6 mm"]),
    ],
)
def test_a_quantity_matches_across_units_and_a_range_by_overlap(notes, quantity, expected):
    assert found(notes, quantity=quantity) == expected


def test_a_bound_answers_only_what_it_implies(notes):
    [sentence] = found(notes, "sentence_text", quantity="≤ 0.001")
    assert "0.001" in sentence


def test_a_rise_in_temperature_is_converted_as_a_difference(notes):
    assert found(notes, "value", words="increased", unit="°F") == [18]


def test_a_value_in_no_frame_is_found_by_its_sentence(fast, tmp_path):
    write_parquet([(fast("The band gap was 2 eV. The step was 5 eV."), "a")], tmp_path)
    assert found(tmp_path, property="bandgaps") == ["2 eV"]


def test_filters_combine(facts):
    assert found(facts, property="thickness", quantity="> 200 nm", unit="nm", column="value") == [350, 1200, 210]
    assert found(facts, property="thickness", quantity="> 200 nm", material="AlN") == ["0.35"]
    assert found(facts, frame="heat", quantity="> 1000 K") == ["1073 K"]
    assert found(facts, unit="K", section="result") == ["300 K"]
    assert found(facts, unit="K", limit=1) == ["1100 °F"]


def test_words_match_in_any_form_and_order(notes):
    assert found(notes, "doc_id", words="stirred milling powder") == ["words"]
    assert found(notes, "doc_id", words='"powders dried"') == []


def test_a_lowest_confidence_leaves_out_values_without_a_frame(facts):
    confidences = found(facts, "confidence", min_confidence=0.9)
    assert confidences
    assert min(confidences) >= 0.9


def test_groups_leave_out_denied_values_and_changes(notes):
    [group] = find(notes, property="mass", unit="g", group_by="property").to_pylist()
    assert group == {"property": "mass", "count": 1, "documents": 1, "median": 2, "min": 2, "max": 2, "unit": "g"}


def test_groups_join_spellings_and_units(facts):
    [group] = find(facts, property="thickness", unit="nm", group_by="property").to_pylist()
    assert [group[name] for name in ("count", "documents", "median", "min", "max")] == [5, 3, 210, 95, 1200]


@pytest.mark.parametrize(
    ("term", "expected"),
    [("rodent", ["20 g", "30 g"]), ("x:2", ["20 g", "30 g"]), ("Bank vole", ["20 g"]), ("wren", ["9 g"])],
)
def test_a_term_brings_all_below_it_in_the_ontology(tmp_path, term, expected):
    (tmp_path / "animals.obo").write_text(ONTOLOGY)
    nlp = spacy_techtext.load("fast", config={"components.techtext_lexicon.lexicons": [str(tmp_path / "animals.obo")]})
    write_parquet([(nlp("The red vole weighed 20 g. A vole weighed 30 g. The wren weighed 9 g."), "a")], tmp_path / "t")
    assert found(tmp_path / "t", term=term, unit="g") == expected


@pytest.mark.parametrize("work", ["10.5555/invented.0201", "https://doi.org/10.5555/INVENTED.0201"])
def test_who_agrees_with_a_work_disputes_it_or_mentions_it(facts, work):
    rows = find(facts, cites=work).to_pylist()
    assert [row["stance"] for row in rows] == sorted(
        (row["stance"] for row in rows), key=["supports", "contradicts", "mentions"].index
    )
    assert {("nitride-layers.xml", "supports"), ("titania-coatings.html", "contradicts")} <= {
        (row["doc_id"], row["stance"]) for row in rows
    }
    assert {row["cited_doi"] for row in rows} == {"10.5555/invented.0201"}
    assert set(found(facts, "stance", cites=work, stance="mentions")) == {"mentions"}


def test_the_claims_for_and_against_have_their_grounds(facts):
    supporting, opposing = find(facts, about="annealing widens").to_pylist()
    assert (supporting["stance"], opposing["stance"]) == ("supports", "contradicts")
    assert "3.41 ± 0.02 eV" in supporting["grounds"]
    assert "3.2 eV" in opposing["grounds"]


@pytest.mark.parametrize("text", ["x'; DROP VIEW measurements; --", "' OR 1=1 --", "$p0", ".*", "(a", "\\", "a\0b"])
@pytest.mark.parametrize("name", ["property", "material", "frame", "term", "words", "section", "about"])
def test_a_users_text_is_never_sql_or_a_pattern(notes, name, text):
    assert len(find(notes, **{name: text})) == 0


def test_text_with_signs_is_found_as_it_is(notes):
    assert found(notes, "doc_id", words="it's =SUM(A1)") == ["=formula"]


def test_sql_sees_the_tables(facts):
    assert found(facts, "n", sql="SELECT count(*) AS n FROM documents") == [4]


def test_a_folder_of_the_last_release_is_searched_with_what_it_holds():
    assert found(SCHEMA_1, "value", quantity="> 300 K", unit="K") == [310.15]
    assert found(SCHEMA_1, "doc_id", words="incubate", section="methods") == ["invented"]
    assert found(SCHEMA_1, "stance", rows="citations") == ["mentions"]
    assert found(SCHEMA_1, "median", unit="h", group_by="document") == [1.5]
    assert found(SCHEMA_1, "doc_id", about="cells") == found(SCHEMA_1, "doc_id", term="rodent") == []


@pytest.mark.parametrize(
    ("filters", "message"),
    [
        ({"unit": "blorps"}, "blorps"),
        ({"quantity": "hot"}, "--quantity"),
        ({"quantity": "> 3 eV", "unit": "kg"}, "is a unit of mass"),
        ({"cites": "Orlen 1990"}, "takes a DOI"),
        ({"stance": "likes"}, "choose from supports"),
        ({"group_by": "1; DROP VIEW frames"}, "choose from material"),
        ({"rows": "spans"}, "choose from measurements"),
        ({"sql": "SELECT 1", "words": "a"}, "takes the place of the filters"),
    ],
)
def test_a_faulty_question_is_explained(notes, filters, message):
    with pytest.raises(InputError, match=message):
        find(notes, **filters)


def test_a_folder_that_is_not_ours_or_is_damaged(notes, tmp_path):
    with pytest.raises(InputError, match="not a folder of techtext's Parquet tables"):
        find(tmp_path)
    copy = shutil.copytree(notes, tmp_path / "copy")
    part = next((copy / "measurements").iterdir())
    part.write_bytes(part.read_bytes()[:100])
    with pytest.raises(InputError, match=part.name):
        find(copy, unit="g")


def test_a_dose_and_a_percentage_are_not_compared(notes):
    assert found(notes, unit="%") == ["100%"]
    assert found(notes, quantity="> 5 ppm") == ["4–8 mg/kg", "6 mg/kg", "100%"]
    assert sorted(found(notes, "count", group_by="section", unit="ppm")) == [1, 3]


def test_matches_come_in_order_from_several_files(fast, tmp_path):
    for number, text in enumerate(["It took 1 h.", "It weighs 2 kg.", "It took 3 h. It took 4 h.", "It took 5 h."]):
        write_parquet([(fast(text), str(number))], tmp_path / str(number))
        for part in (tmp_path / str(number)).glob("*/*.parquet"):
            (table := tmp_path / "all [*]" / part.parent.name).mkdir(parents=True, exist_ok=True)
            part.rename(table / f"part-{number}.parquet")
    assert found(tmp_path / "all [*]", "value", unit="h") == [1, 3, 4, 5]
    assert found(tmp_path / "all [*]", "value", unit="h", limit=2) == [1, 3]
