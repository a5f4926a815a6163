"""Our units against Pint's, conversions, and users' own units."""

import random
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pint
import pytest
import spacy
from spacy.tokens import DocBin

from spacy_techtext import InputError, Quantity
from spacy_techtext.quantities.quantity import parse_quantity, parse_unit, quantity_of, si_uncertainty
from spacy_techtext.quantities.reader import QuantityReader
from spacy_techtext.quantities.stored import plain_data, with_uncertainty, with_unit
from spacy_techtext.quantities.text import notation_text
from spacy_techtext.quantities.unit_table import physical, shipped_table

SMOOT = '[units]\nsmoot = { pint = "1.7018 * meter", names = "smoot(s) smøt", symbols = "smt", prefixes = "k" }\n'


@pytest.fixture(scope="module")
def registry():
    return pint.UnitRegistry()


def powers(registry, expression):
    expression = re.sub(r"\w*oersted", "(ampere / meter)", expression)  # Pint's is Gaussian.
    return tuple(sorted((name.strip("[]"), power) for name, power in registry.Unit(expression).dimensionality.items()))


def quantity(nlp, text):
    doc = nlp(text)
    (span,) = doc.spans["quantities"]
    return span._.quantity


def with_units(path):
    nlp = spacy.blank("en")
    nlp.add_pipe("techtext_subgrammar", config={"units": [str(path)]})
    nlp.initialize()
    return nlp


@pytest.mark.parametrize("lang", ["en", "nb"])
def test_pint_reads_every_unit_with_the_dimension_that_we_mean(registry, lang):
    table = shipped_table(lang)
    units = {*table.symbols.values(), *table.names.values(), *table.by_key.values()}
    assert len(units) > 500
    assert [unit for unit in units if unit.pint and powers(registry, unit.pint) != physical(unit.powers)] == []


@pytest.mark.parametrize("lang", ["en", "nb"])
def test_every_sense_leads_to_a_unit(lang):
    table = shipped_table(lang)
    assert {sense.unit for senses in table.files.senses.values() for sense in senses} <= {"", *table.by_key}


def test_pint_reads_every_compound_with_the_dimension_that_we_mean(registry, fast):
    table, rng, read = shipped_table("en"), random.Random(1), 0
    symbols = sorted(symbol for key in table.files.definitions.values() for symbol in key.symbols)
    for symbol in symbols:
        for shape in ("{}/{}", "{1}/{0}", "{}·{}⁻²"):
            doc = fast("It was 2.5 " + shape.format(symbol, rng.choice(symbols)))
            for span in doc.spans["quantities"]:
                found = span._.quantity
                if found.unit and found.dimension != "level":
                    read += 1
                    named = table.files.dimensions.get(found.dimension)
                    assert named is None or powers(registry, found.unit) == physical(named), span.text
                    assert powers(registry, found.unit) == powers(registry, found.to_si()[1]), span.text
    assert read > len(symbols)


@pytest.mark.parametrize(
    ("text", "target", "value"),
    [
        ("37 °C", "K", 310.15),
        ("212 °F", "degC", 100),
        ("6 °C/min", "K/s", 0.1),
        ("2 mM", "µmol l−1", 2000),
        ("5 mg/100 ml", "g/L", 0.05),
        ("12 per 100,000", "percent", 0.012),
        ("250 ppb", "ppm", 0.25),
        ("3 ppq", "ppm", 3e-9),
        ("1.5 kb", "bp", 1500),
        ("8 Mbps", "MB/s", 1),
        ("2 KiB", "bytes", 2048),
        ("56 Ma", "kyr", 56000),
        ("3 decades", "year", 30),
        ("a magnetic field of 50 G", "mT", 5),
        ("60 rpm", "degree/second", 360),
        ("30 dBm", "W", 1),
        ("1 Gt", "Pg", 1),
        ("760 mm Hg", "atm", 1),
        ("2 MeV/c2", "keV/c²", 2000),
        ("5 ft 6 in", "inch", 66),
        ("10 m", "2 * meter", 5),
        *(("3000 rpm", target, 3000) for target in ("1/min", "min⁻¹", "/min", "per minute", "1/minute", "rev/min")),
        *(("3000 rpm", target, 50) for target in ("Hz", "hertz", "s-1", "count / second", "rps")),
        ("3000 rpm", "rad/s", 314.159265),
        ("50 Hz", "rpm", 3000),
        ("50 Hz", "revolution / minute", 3000),
        ("a field of 1 kOe", "kA/m", 79.5774715),
        ("1 mT", "kilogauss", 0.01),
        ("18 ft-lb", "N·m", 24.404723),
        ("25 N·m", "ft-lb", 18.439054),
        ("It warmed by 5 °C", "°F", 9),
        ("It warmed by 5 K", "degC", 5),
        ("2 km", "10³ m", 2),
    ],
)
def test_conversion(fast, text, target, value):
    assert quantity(fast, text).to(target) == pytest.approx([value], rel=1e-6)


@pytest.mark.parametrize(
    ("text", "target", "value"),
    [("37 °C", "°F", 98.6), ("98.6 °F", "°C", 37), ("-40 °F", "°C", -40), ("0 °C", "°F", 32), ("273.15 K", "°C", 0),
     ("12 inches", "ft", 1), ("5′ 10″", "inch", 70), ("1.1 h", "min", 66), ("4.35 kg", "g", 4350)],
)  # fmt: skip
def test_a_conversion_has_no_rounding_noise(fast, text, target, value):
    assert quantity(fast, text).to(target) == (value,)


def test_all_units_of_a_dimension_have_one_si_unit():
    table, found = shipped_table("en"), defaultdict(set)
    for unit in table.by_key.values():
        if unit.pint and (si := Quantity("value", (1,), unit=unit.pint, dimension=unit.dimension).to_si()):
            found[unit.dimension].add(si[1])
    for written in ("min⁻¹", "cells/ml", "cm⁻³", "V s/m2", "mg/kg", "lbf/in2"):
        found[parse_unit(written).dimension].add(parse_unit(written).to_si()[1])
    assert len(found) > 40
    assert {dimension: units for dimension, units in found.items() if len(units) > 1} == {}


def test_an_uncertainty_in_si_is_a_difference(fast):
    assert si_uncertainty(quantity(fast, "77 ± 9 °F")) == 5
    assert si_uncertainty(quantity(fast, "5 ± 2 mm")) == 0.002


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("> 500 °C", ((500,), ">", "degree_Celsius")),
        ("2–5 mg/kg", ((2, 5), None, "milligram / kilogram")),
        ("at least 3 eV", ((3,), ">=", "electron_volt")),
        ("2019", ((2019,), None, None)),
        ("<5 A", ((5,), "<", "ampere")),
        ("3 in", ((3,), None, "inch")),
        ("2 furlong", ((2,), None, "furlong")),
        ("ten hours", ((10,), None, "hour")),
    ],
)
def test_a_typed_quantity(written, expected):
    found = parse_quantity(written)
    assert (found.values, found.comparator, found.unit) == expected


@pytest.mark.parametrize(
    ("written", "message"),
    [("", "not a quantity"), ("hot", "not a quantity"), ("5 blorp", "'blorp' is not a unit"),
     ("5 mg/OD", "'mg/OD' is not a unit"), ("5 mm; 3 kg", "more than one")],
)  # fmt: skip
def test_a_typed_string_that_is_no_quantity_is_refused(written, message):
    with pytest.raises(InputError, match=message):
        parse_quantity(written)


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("MPa", ("megapascal", 1, False)),
        ("mg L−1", ("milligram / liter", 1, False)),
        ("%", ("percent", 1, False)),
        ("10−3 m2/s", ("meter ** 2 / second", 0.001, False)),
        ("×10⁹/L", ("count / liter", 1e9, False)),
        ("1/s", ("count / second", 1, False)),
        ("cells/ml", ("count / milliliter", 1, False)),
        (r"$\mu$m", ("micrometer", 1, False)),
        ("× 10³", (None, 1000, False)),
        ("A", ("ampere", 1, True)),
        ("mean", None),
        ("mg of it", None),
        ("", None),
    ],
)
def test_a_whole_string_as_a_unit(written, expected):
    found = QuantityReader("en").read_unit(written)
    assert (found and (found.unit and found.unit.pint, found.scale, found.is_doubtful)) == expected


def test_cells_hold_values_that_take_a_unit_and_an_uncertainty():
    reader = QuantityReader("en")
    cells = [notation_text(cell) for cell in ["2019", "12.3 (1.2)", "- 2.1", "007", "1990–95", "5 - 7"]]
    found = [[plain_data(reading, cell, cell) for reading in reader.read_alone(cell)] for cell in cells]
    values = [[data["values"] for data in cell] for cell in found]
    assert values == [[[2019]], [[12.3], [1.2]], [[-2.1]], [], [[1990, 1995]], [[5, 7]]]
    unit = reader.read_unit("10−3 m2", [(2, 4, "sup"), (6, 7, "sup")])
    mean = quantity_of(with_unit(with_uncertainty(*found[1]), unit))
    assert (mean.values, mean.uncertainty, mean.unit) == ((0.0123,), 0.0012, "meter ** 2")


def test_si(fast):
    assert quantity(fast, "20–30 °C").to_si() == ((293.15, 303.15), "kelvin")
    assert quantity(fast, "36 km/h").to_si() == ((10,), "meter / second")
    assert [quantity(fast, text).to_si() for text in ("n = 12", "60 dB", "9000 dBm")] == [None] * 3


@pytest.mark.parametrize(
    ("text", "target", "message"),
    [
        ("5 mM", "mg/ml", "the dimension is concentration, not density"),
        ("5 kg", "furlong", "the dimension is mass, not length"),
        ("5 kb", "%", "the dimension is sequence_length, not fraction"),
        ("60 rpm", "m/s", "the dimension is angular_speed, not speed"),
        ("60°", "dimensionless", "the dimension is angle, not fraction"),
        ("n = 12", "m", "the quantity has no unit"),
        ("5 tons", "kg", "'tons' has no fixed size"),
        *(("5 m", target, "Pint cannot read") for target in ("blorp", "", "m (", "m +", "9**9**9", "1/0", "0 * m")),
    ],
)
def test_a_conversion_that_cannot_be_says_why(fast, text, target, message):
    with pytest.raises(ValueError, match=message):
        quantity(fast, text).to(target)


def test_pint_is_loaded_only_to_convert():
    program = (
        "import sys, spacy_techtext\n"
        "doc = spacy_techtext.load('fast')('It is 5 mg/kg, or from 500 m to 2 km.')\n"
        "near, far = doc.spans['quantities']\n"
        "print(near._.quantity.dimension, 'pint' in sys.modules, far._.quantity.values, 'pint' in sys.modules)"
    )
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert result.stdout == "fraction False (0.5, 2.0) True\n"


def test_a_users_unit_takes_prefixes_and_compounds_and_outlives_its_file(tmp_path):
    path = tmp_path / "units.toml"
    path.write_text(SMOOT, "utf8")
    with_units(path).to_disk(tmp_path / "saved")
    path.unlink()
    doc = spacy.load(tmp_path / "saved")("It goes 2 ksmt/h, or from 1 smoot to 3 m.")
    (doc,) = DocBin().from_bytes(DocBin(store_user_data=True, docs=[doc]).to_bytes()).get_docs(doc.vocab)
    speed, length = (span._.quantity for span in doc.spans["quantities"])
    assert (speed.dimension, speed.to("km/h")) == ("speed", pytest.approx([3.4036]))
    assert length.values == (1.7018, 3)


def test_a_users_symbol_replaces_ours_in_that_pipeline_alone(tmp_path, fast):
    (tmp_path / "units.toml").write_text('[units]\ndegree_Celsius.symbols = "C"\nminute.symbols = "m"', "utf8")
    nlp = with_units(tmp_path / "units.toml")
    assert [quantity(nlp, text).unit for text in ("at 37 C", "for 5 m")] == ["degree_Celsius", "minute"]
    assert [quantity(fast, text).unit for text in ("at 37 C", "for 5 m")] == [None, "meter"]


def test_a_user_says_which_words_make_a_name_of_a_number(tmp_path, fast):
    (tmp_path / "units.toml").write_text('labels = "Sprint"\nnot_names = "Yield"', "utf8")
    text = "In sprint 4 we got Yield 7."
    assert (quantity(fast, text).values, quantity(with_units(tmp_path / "units.toml"), text).values) == ((4,), (7,))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_unit_file_may_be_saved_any_way(tmp_path, encoding):
    (tmp_path / "units.toml").write_text(f"# Måleenheter\n\n{SMOOT}", encoding, newline="\r\n")
    assert quantity(with_units(tmp_path / "units.toml"), "2 smøt").to("m") == (3.4036,)


def test_the_first_format_of_unit_files_opens():
    nlp = with_units(Path(__file__).parents[1] / "formats" / "units-1.toml")
    doc = nlp("Wait 5 m for 3 crates, 2 lots/day and ₳9.")
    assert [span._.quantity.dimension for span in doc.spans["quantities"]] == ["time", "count", "mass_flow", "money"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('[units]\n\nblorp = { names = "blorp" }', "line 3: the unit 'blorp': Pint cannot read 'blorp'"),
        ('[units]\nx = { pint = "meter", dimension = "mass", names = "x" }', "has the dimension length, not mass"),
        ('[units]\nx = { pint = "", names = "x" }', "needs a dimension"),
        ('[units]\nx = { pint = "meter" }', "neither symbols nor names"),
        ('[units]\nx = { pint = 3, names = "x" }', "3 is not a valid value for pint"),
        ('[units]\nx = { pint = "meter", name = "x" }', "unknown key 'name'"),
        ('[units]\nx = { pint = "meter", names = [""] }', "empty spelling"),
        ('[units]\nx = { pint = "meter", names = "x", prefixes = "kilo" }', "unknown prefix 'kilo'"),
        ('[units]\nx = "meter"', "x must be a table"),
        ('units = "meter"', "units must be a table"),
        ('[names]\nblorp = "x"', "no unit 'blorp'"),
        ('[[senses]]\nspellings = "m"\nunit = "blorp"', "a sense needs a defined unit"),
        ('[[senses]]\nspellings = "m"\nunit = ""\nnear = "("', "not a regular expression"),
        ("[senses]", r"under a heading \[\[senses\]\]"),
        ("version = 2", "format version 2"),
        ("[units", "Expected"),
    ],
)
def test_a_bad_unit_file_is_refused_with_its_name(tmp_path, content, message):
    (tmp_path / "units.toml").write_text(content, "utf8")
    with pytest.raises(ValueError, match=f"units.toml.*{message}"):
        with_units(tmp_path / "units.toml")


@pytest.mark.parametrize(("text", "unit"), [("5 kg/bushel", None), ("5 kg/sack", "kilogram / count")])
def test_a_measure_that_we_lack_is_no_counted_thing(fast, text, unit):
    assert quantity(fast, f"It gave {text}.").unit == unit
