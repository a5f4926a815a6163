"""The values, units and measurements of table cells. All tables are invented."""

import math

import pytest
from tables.test_grids import html

import spacy_techtext


def values(doc):
    quantities = (span._.quantity for span in doc.spans["quantities"])
    return [(*quantity.values, quantity.unit) for quantity in quantities]


def measurements(doc):
    roles = ("quantity", "property", "material", "condition")
    return [tuple(", ".join(map(str, frame.roles.get(role, []))) for role in roles) for frame in doc._.frames]


@pytest.mark.parametrize(
    ("header", "value", "unit"),
    [
        ("Strength (MPa)", 12, "megapascal"),
        ("Grain [µm]", 12, "micrometer"),
        ("Yield, %", 12, "percent"),
        ("T / K", 12, "kelvin"),
        ("λ<sub>max</sub>/nm", 12, "nanometer"),
        ("Depth in cm", 12, "centimeter"),
        ("Temp °C", 12, "degree_Celsius"),
        ("% germinated", 12, "percent"),
        ("Current (A)", 12, "ampere"),
        ("Load (N)", 12, "newton"),
        ("Mass (g)<sup>a</sup>", 12, "gram"),
        ("Starch (mg of dry matter)", 12, "milligram"),
        ("Starch (mg wet tissue)", 12, "milligram"),
        ("Mass (mean ± SD, kg)", 12, "kilogram"),
        ("Length (10<sup>−3</sup> m)", 0.012, "meter"),
        ("Length (× 10<sup>3</sup> m)", 12000, "meter"),
        ("Rise (°C)", 12, "delta_degree_Celsius"),
        ("k × 10<sup>3</sup> (s<sup>−1</sup>)", 12, None),
        ("10<sup>3</sup> k / s", 12, None),
        ("Group (A)", 12, None),
        ("Patients (N)", 12, None),
        ("Molecular weight (MW)", 12, None),
        ("Gene(s)", 12, None),
        ("Cost/h", 12, None),
        ("Min", 12, None),
        ("n (%)", 12, None),
    ],
)
def test_a_number_takes_the_unit_of_its_column(fast, header, value, unit):
    assert values(fast(html("Oak|12", head=f"Wood|{header}"))) == [(pytest.approx(value), unit)]


def test_units_from_a_row_a_column_the_corner_and_the_caption(fast):
    assert values(fast(html("Height (m)|31", "n|8", head="|Oak"))) == [(31, "meter"), (8, None)]
    assert values(fast(html("Supply|5|V", "Drain|2|A", head="Parameter|Max|Unit"))) == [(5, "volt"), (2, "ampere")]
    assert values(fast(html("Unit|kN|A", "Bolt|4|6", head="Part|X|Y"))) == [(4, "kilonewton"), (6, "ampere")]
    assert values(fast(html("Ash|3.5", head="Part (g)|Value"))) == [(3.5, "gram")]
    assert values(fast(html("Bolt|4|6", head="Part|L|n", caption="Bolts, all values in mm"))) == [
        (4, "millimeter"),
        (6, None),
    ]


def test_a_cells_own_unit_wins_and_a_p_value_takes_none(fast):
    doc = fast(html("Soak (min)|2 h|30|0.04", head="Step|Old|New|P value"))
    assert values(doc) == [(2, "hour"), (30, "minute"), (0.04, None)]


def test_the_header_tells_what_brackets_hold(fast):
    rows = [
        "Age, years, mean (SD)|61.2 (8.4)",
        "Smokers, n (%)|14 (35)",
        "Stay (days), median (IQR)|5 (3, 9)",
        "Mass (kg)|70 (2)",
    ]
    doc = fast(html(*rows, head="|Treated"))
    assert values(doc) == [
        (61.2, "year"),
        (14, None),
        (35, "percent"),
        (5, "day"),
        (3, 9, "day"),
        (70, "kilogram"),
        (2, None),
    ]
    assert [span._.quantity.uncertainty for span in doc.spans["quantities"]][:2] == [8.4, None]
    assert doc.spans["quantities"][4]._.quantity.kind == "range"


def test_marks_dashes_labels_and_compound_numbers_are_no_values(fast):
    rows = ["1|2a|41a", "2|2b|10<sup>b</sup>", "3|2h|–", "4|3g|n.d.", "5|3c|1999*"]
    doc = fast(html(*rows, head="Entry|Product|Mass (mg)") + "<p><sup>a</sup> Crude.</p>")
    assert values(doc) == [(41, "milligram"), (10, "milligram"), (1999, "milligram")]
    assert doc.spans["quantities"][0]._.cell.notes == ("a Crude.",)


def test_measurements_whichever_way_the_table_is_turned(science):
    expected = [("3.3", "Band gap", "ZnO", ""), ("2.4", "Band gap", "CdS", "")]
    assert measurements(science(html("ZnO|3.3", "CdS|2.4", head="Film|Band gap (eV)"))) == expected
    assert measurements(science(html("Band gap (eV)|3.3|2.4", head="|ZnO|CdS"))) == expected


def test_the_caption_supplies_what_the_headers_lack(science):
    doc = science(html("Density (g/ml)|0.8", head="Property|Value", caption="Properties of pine oil at rest"))
    assert measurements(doc) == [("0.8", "Density", "pine oil", "Value")]
    doc = science(html("Brass|310", head="Alloy|20 °C", caption="Tensile strength (MPa) of alloys"))
    assert measurements(doc)[-1] == ("310", "Tensile strength", "Brass", "20 °C")


def test_an_ambiguous_power_gives_no_measurement(science):
    assert measurements(science(html("Air|1.8", head="Gas|k × 10<sup>3</sup>"))) == []


def test_to_pandas_gives_numbers_with_units_in_the_names(fast):
    doc = fast(html("Soak|2 h|5 ± 1|cold", "Dry|30|–|hot", "Mill|45|&lt;7|hot", head="Step|Time (min)|Loss, %|Air"))
    frame = doc.spans["tables"][0]._.table.to_pandas()
    assert list(frame.columns) == ["Step", "Time (min)", "Loss, %", "Loss, % ±", "Loss, % comparator", "Air"]
    assert frame["Time (min)"].tolist() == [120, 30, 45]
    assert frame["Loss, %"][0] == 5
    assert math.isnan(frame["Loss, %"][1])
    assert frame["Loss, % comparator"][2] == "<"


def test_to_pandas_names_the_unit_of_scaled_values(fast):
    doc = fast(html("Air|18", head="Gas|Viscosity (10<sup>−6</sup> Pa s)"))
    assert doc.spans["tables"][0]._.table.to_pandas().to_dict("list") == {"Gas": ["Air"], "Viscosity (Pa s)": [1.8e-5]}


def test_words_of_ones_own_are_saved_with_the_pipeline(fast, tmp_path):
    (tmp_path / "mine.toml").write_text('labels = ["hive"]')
    nlp = spacy_techtext.load(
        "fast", config={"components.techtext_subgrammar.table_words": [str(tmp_path / "mine.toml")]}
    )
    data = nlp.to_bytes()
    (tmp_path / "mine.toml").unlink()
    table = html("Rye|17", "Oat|18", head="Crop|Hive")
    assert values(fast(table)) == [(17, None), (18, None)]
    assert values(nlp.from_bytes(data)(table)) == []


def test_letters_that_compare_means_are_no_units(fast):
    doc = fast(html("Rye|4.2 ± 0.1 a|3.5 ± 0.2g", "Oat|3.1 ± 0.3b|9.0 ± 0.1 hi", head="Flour|Ash (%)|Fat (%)"))
    assert values(doc) == [(4.2, "percent"), (3.5, "percent"), (3.1, "percent"), (9.0, "percent")]
    assert values(fast(html("Rye|4.2 ± 0.1 g", "Oat|3.1 ± 0.3 h", head="Flour|Notes"))) == [
        (4.2, "gram"),
        (3.1, "hour"),
    ]


def test_a_unit_above_numbers_is_not_that_of_the_cells(fast):
    head = '<tr><th rowspan="2">Yeast</th><th colspan="2">{}</th></tr><tr><th>{}</th><th>{}</th></tr>'
    page = f"<table><thead>{head}</thead><tr><td>Ale</td><td>15.1</td><td>22.4</td></tr></table>"
    assert values(fast(page.format("Oil added (µL)", 5, 10)))[-2:] == [(15.1, None), (22.4, None)]
    assert values(fast(page.format("Growth (mm)", 2019, 2020)))[-1] == (22.4, "millimeter")


def test_the_symbol_of_an_element_is_no_unit(science):
    doc = science(html("Alloy Q|0.6|0.2", head="Mass fraction in %|Mg|Mn"))
    assert values(doc) == [(0.6, "percent"), (0.2, "percent")]
    assert measurements(doc)[0] == ("0.6", "Mass fraction", "Alloy Q", "Mg")


@pytest.mark.parametrize(
    ("head", "row", "expected"),
    [
        ("Parameter|Value|Unit", "Capacity of the pump|40|kW", ("40", "Capacity", "pump")),
        ("Parameter|Value|Unit", "Enthalpy of fusion|40|kJ", ("40", "Enthalpy of fusion", "")),
        ("Symbol|Meaning|Value|Unit", "Tw|Wall temperature|40|°C", ("40", "Wall temperature", "")),
        ("No.|Area % of total|Compound", "1|8.4|Thymol", ("8.4", "Area", "Thymol")),
        ("Extract|% of inhibition", "Sage|61.5", ("61.5", "inhibition", "Sage")),
    ],
)
def test_the_property_and_material_in_a_row(science, head, row, expected):
    assert measurements(science(html(row, head=head)))[0][:3] == expected


def test_a_value_that_heads_rows_is_no_measurement(science):
    doc = science(html("Stored at|25 °C|", "Rye|4.2|4.4", "Oat|3.1|3.3", head="Flour|Ash (%)|Fat (%)"))
    assert [quantity for quantity, *_ in measurements(doc)] == ["4.2", "4.4", "3.1", "3.3"]


def test_a_name_that_spells_a_unit_gives_way_to_the_units_of_the_rows(science):
    doc = science(html("Clotting time (s)|17|19", "Mass (g)|21|24", head="|W/K|Wild"))
    assert values(doc)[0] == (17, "second")
    assert measurements(doc)[0][:3] == ("17", "Clotting time", "W/K")


def test_numbers_of_things_and_factors_of_formulas_are_no_measurements(science):
    rows = "Na|#4 + #5|2.5(300/T)<sup>−1.6</sup>|2.36 (× 6)"
    doc = science(html(rows, head="Ion|Probes|Rate (s<sup>−1</sup>)|Distance (Å)"))
    assert [own[:3] for own in measurements(doc)] == [("2.36", "Distance", "Na")]
    assert (2.36, "angstrom") in values(doc)


@pytest.mark.parametrize(
    ("head", "row", "expected"),
    [
        ("Line|Sex|Tail (cm)", "Q4|F|7.5", ("7.5", "Tail", "Q4")),
        ("Genotype|Mass (g)", "+/−|6.5", ("6.5", "Mass", "+/−")),
        ("Lens|Width (mm)", "9 wk wild type|2.5", ("2.5", "Width", "9 wk wild type")),
        ("Line|Day of onset", "Q4|56.5", ("56.5", "Day of onset", "Q4")),
        ("Marker|LOD", "Q4|4.5", ("4.5", "LOD", "Q4")),
    ],
)
def test_labels_that_look_like_statistics_units_or_blanks(science, head, row, expected):
    assert measurements(science(html(row, head=head)))[-1][:3] == expected


def test_a_count_after_a_mean_and_its_spread_is_no_uncertainty(fast):
    doc = fast(html("Oak|67.8 ± 7.6 (11)", head="Wood|Mass (g)", caption="Masses as mean ± SD (n)"))
    assert [(s._.quantity.values, s._.quantity.uncertainty) for s in doc.spans["quantities"]] == [
        ((67.8,), 7.6),
        ((11,), None),
    ]


def test_a_group_rows_unit_ends_that_of_a_header_across_the_table(fast):
    doc = fast(
        '<table><thead><tr><td colspan="3">Sap (mg/L)</td></tr></thead><tbody>'
        "<tr><td>Tree</td><td>Zinc</td><td>Iron</td></tr><tr><td>Oak</td><td>7.5</td><td>1.5</td></tr>"
        '<tr><td colspan="3">Bark (kg/t)</td></tr><tr><td>Oak</td><td>9.5</td><td>2.5</td></tr></tbody></table>'
    )
    assert [span._.quantity.unit_text for span in doc.spans["quantities"]] == ["mg/L", "mg/L", "kg/t", "kg/t"]
    assert [span.text for span in doc.spans["quantities"][0]._.cell.column_headers] == ["Sap (mg/L)", "Zinc"]


@pytest.mark.parametrize("group", ["Wild type", "Abc1 −/−", "Controls"])
def test_a_group_of_subjects_is_no_property(science, group):
    doc = science(html("Ear|120|0.04", "Eye|80|0.2", head=f"Organ|{group}|P value", caption="Numbers of hair cells"))
    assert measurements(doc)[0] == ("120", "Numbers", "Ear", group)


def test_a_group_that_labels_a_row_of_counts_is_what_is_counted(science):
    doc = science(html("Age (years)|61|58", "Female|14|17", head="Characteristic|Town|Coast"))
    assert measurements(doc)[2][:3] == ("14", "Female", "Town")
