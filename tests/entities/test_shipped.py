"""The entity patterns of each preset. All names are invented."""

import pytest

SCIENCE = [
    ("Cultures of Vibrio fischeri glow, as V. harveyi does.", "ORGANISM", ["Vibrio fischeri", "V. harveyi"]),
    ("Larvae of Zorbula spp. feed on Zea mays.", "ORGANISM", ["Zorbula spp.", "Zea mays"]),
    ("Substantia nigra cells were counted by E. Alba.", "ORGANISM", []),
    ("We used the same Orlen X40 confocal\nmicroscope.", "INSTRUMENT", ["Orlen X40 confocal\nmicroscope"]),
    ("It was read with a mass spectrometer.", "INSTRUMENT", ["mass spectrometer"]),
    ("The glass microscope slide has a large diameter.", "INSTRUMENT", []),
    ("Peaks were fitted in Peakwright version 4.2 by hand.", "SOFTWARE", ["Peakwright version 4.2"]),
    ("Peakwright v4.2 read data from ORL TS v3.1.", "SOFTWARE", ["Peakwright v4.2"]),
    ("Adenomatous polyposis is rare.", "ORGANISM", []),
    ("Images were cut with Snipwell software.", "SOFTWARE", ["Snipwell"]),
    ("It came from Orlen Polymers Ltd. and Lind Co., Ltd. in bulk.", "ORG", ["Orlen Polymers Ltd.", "Lind Co., Ltd."]),
    ("We thank the Orlen Science and Technology Agency.", "ORG", ["Orlen Science and Technology Agency"]),
    ("We thank Lind University and Orlen University.", "ORG", ["Lind University", "Orlen University"]),
    ("He is at the Faculty of Trade and Business Administration.", "ORG", []),
    ("The University of Orlen and its staff agreed.", "ORG", ["University of Orlen"]),
    ("Abnormal Cell Organization", "ORG", []),
    ("We thank the Orlen Health Organization.", "ORG", ["Orlen Health Organization"]),
    ("She left Orlen University School of Medicine.", "ORG", ["Orlen University School of Medicine"]),
    ("It was shown by R. Lind, S.A. Orlen and others for Ni, Cr, Co.", "ORG", []),
    (
        "Bars meet ASTM D638, ISO 527-2:2012 and AS/NZS 1170.",
        "STANDARD",
        ["ASTM D638", "ISO 527-2:2012", "AS/NZS 1170"],
    ),
    ("It follows ISO/IEC 17025 and DIN EN 10204.", "STANDARD", ["ISO/IEC 17025", "DIN EN 10204"]),
    ("See accession AB123456, NM_024419 and EC 1.1.1.1 here.", "IDENTIFIER", ["AB123456", "NM_024419", "EC 1.1.1.1"]),
    ("Sampling ran from 12 March 2019 to May 2020.", "DATE", ["12 March 2019", "May 2020"]),
    ("Group 12 may march.", "DATE", []),
]
MANUAL = [
    ("Press Ctrl+Shift+P, then press Enter.", "KEY", ["Ctrl+Shift+P", "Enter"]),
    ("Copy notes.txt to /etc/orlen/conf and stop.", "PATH", ["notes.txt", "/etc/orlen/conf"]),
    ("Set the on/off switch to 3 km/h.", "PATH", []),
    ("Click Save As, and close the Print Setup dialog.", "UI", ["Save As", "Print Setup"]),
    ("<p>Hold <kbd>the red key</kbd> down.</p>", "KEY", ["the red key"]),
    ("Order part number 77-4410-B as a spare.", "IDENTIFIER", ["77-4410-B"]),
]
NEWS = [
    ("POLICE SAID THAT MAYOR ANA ORLEN WAS UNHURT.", "PERSON", ["ANA ORLEN"]),
    ("Later Dr. Ana de Orlen spoke.", "PERSON", ["Ana de Orlen"]),
    ("COLONEL RENE ORLEN MERINO HAS RESIGNED.", "PERSON", ["RENE ORLEN MERINO"]),
    ("MAJOR RENE ORLEN TODAY DENIED IT.", "PERSON", ["RENE ORLEN"]),
    ("THE PRESIDENT SAID NOTHING.", "PERSON", []),
    ("THE ORLEN LIBERATION FRONT DENIED IT.", "ORG", ["ORLEN LIBERATION FRONT"]),
    ("A BUS BURNED IN THE TOWN OF SAN ORLEN.", "LOCATION", ["SAN ORLEN"]),
    ("IT HAPPENED ON 5 JANUARY.", "DATE", ["5 JANUARY"]),
]


@pytest.mark.parametrize(
    ("name", "text", "label", "expected"),
    [(name, *case) for name, cases in {"science": SCIENCE, "manual": MANUAL, "news": NEWS}.items() for case in cases],
)
def test_entities_of_a_label(preset, name, text, label, expected):
    assert [entity.text for entity in preset(name)(text).ents if entity.label_ == label] == expected


def test_the_labels_are_declared(preset):
    science = {"ORGANISM", "INSTRUMENT", "SOFTWARE", "ORG", "STANDARD", "IDENTIFIER", "DATE"}
    expected = {
        "science": science,
        "manual": {*science, "KEY", "PATH", "UI"},
        "news": {"PERSON", "ORG", "LOCATION", "DATE"},
    }
    for name, labels in expected.items():
        assert labels <= set(preset(name).pipe_labels["techtext_entities"])


def test_a_term_keeps_its_entry(science):
    [entity] = science("Escherichia coli grows.").ents
    assert entity._.entry.form == "Escherichia coli"


def test_a_doi_that_goes_on_in_angle_brackets_is_not_cut_short(science):
    doc = science("See 10.5555/(SICI)0000-0000(20000101)25:1<25::AID-AR3>3.0.CO;2-B and 10.5555/0000(90)90225-J too.")
    assert [ent.text for ent in doc.ents if ent.label_ == "IDENTIFIER"] == ["10.5555/0000(90)90225-J"]
