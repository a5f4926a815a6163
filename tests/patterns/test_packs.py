"""The science and manual packs, on invented sentences."""

import pytest


def frames(doc):
    return [
        (f.type, {role: " | ".join(s.text for s in spans) for role, spans in f.roles.items()}) for f in doc._.frames
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "The leaves were soaked in 20 ml of ethanol at 40 °C for 2 h.",
            [
                (
                    "immerse",
                    {
                        "material": "The leaves",
                        "medium": "ethanol",
                        "amount": "20 ml",
                        "temperature": "40 °C",
                        "duration": "2 h",
                    },
                )
            ],
        ),
        (
            "The slurry was centrifuged at 900 rpm in a benchtop rotor.",
            [("centrifuge", {"material": "The slurry", "speed": "900 rpm", "instrument": "a benchtop rotor"})],
        ),
        (
            "The slides were labelled, washed in water and air-dried overnight.",
            [
                ("procedure", {"material": "The slides"}),
                ("wash", {"material": "The slides", "medium": "water"}),
                ("dry", {"material": "The slides", "duration": "overnight"}),
            ],
        ),
        (
            "We weighed the seeds using a balance.",
            [("measure", {"material": "the seeds", "instrument": "a balance"})],
        ),
        ("Heat the flask to 80 °C.", [("heat", {"material": "the flask", "temperature": "80 °C"})]),
        (
            "The depth of the lake was 14 m.",
            [("measurement", {"property": "The depth", "material": "the lake", "quantity": "14 m"})],
        ),
        (
            "We used rods with a diameter of 3 mm.",
            [("measurement", {"material": "rods", "property": "a diameter", "quantity": "3 mm"})],
        ),
        (
            "Earlier tests showed that the seal ages [4].",
            [("claim", {"evidence": "Earlier tests", "content": "the seal ages", "citations": "[4]"})],
        ),
        (
            "The oil turned black, indicating that the bearing burned.",
            [("claim", {"evidence": "The oil turned black", "content": "the bearing burned"})],
        ),
        ("The question was kept open.", []),
        ("Stained cells are common in old cultures.", []),
    ],
)
def test_science(science, text, expected):
    assert frames(science(text)) == expected


def test_a_material_is_not_shared_across_subjects(science):
    doc = science("The gel was dried, and the buffer was heated and stirred.")
    assert [roles["material"] for _, roles in frames(doc)] == ["The gel", "the buffer", "the buffer"]


@pytest.mark.parametrize(
    ("text", "stance", "negated", "hedged"),
    [
        ("Our data support the idea that rust spreads.", "supports", False, False),
        ("Our data do not support the idea that rust spreads.", "supports", True, False),
        ("Our data suggest that rust spreads.", "supports", False, True),
        ("Our data argue against the hypothesis that rust spreads.", "contradicts", False, False),
        ("This is inconsistent with earlier reports.", "contradicts", False, False),
    ],
)
def test_a_claim_has_a_stance(science, text, stance, negated, hedged):
    (claim,) = science(text)._.frames
    assert (claim.attributes["stance"], claim.negated, claim.hedged) == (stance, negated, hedged)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "To print the page, open the File menu.",
            [("instruction", {"action": "open", "object": "the File menu", "purpose": "print the page"})],
        ),
        (
            "If the light blinks, remove the battery from the holder.",
            [
                (
                    "instruction",
                    {
                        "action": "remove",
                        "object": "the battery",
                        "location": "the holder",
                        "condition": "If the light blinks",
                    },
                )
            ],
        ),
        (
            "Turn off the pump and then close the valve.",
            [
                ("instruction", {"action": "Turn off", "object": "the pump"}),
                ("instruction", {"action": "close", "object": "the valve"}),
            ],
        ),
        ("Caution: The lid is hot.", [("warning", {"level": "Caution", "content": "The lid is hot"})]),
        ("WARNING\n\nThe lid is hot.", [("warning", {"level": "WARNING", "content": "The lid is hot"})]),
        ("A loose cable can cause a fire.", [("hazard", {"cause": "A loose cable", "harm": "a fire"})]),
        (
            "The operator shall record each reading.",
            [("requirement", {"subject": "The operator", "action": "record", "content": "each reading"})],
        ),
        ("The printer supports two trays.", []),
    ],
)
def test_manual(preset, text, expected):
    assert frames(preset("manual")(text)) == expected


@pytest.mark.parametrize("text", ["Do not open the housing.", "Never touch the blade.", "The cable must not bend."])
def test_a_prohibition_is_negated(preset, text):
    assert [frame.negated for frame in preset("manual")(text)._.frames] == [True]
