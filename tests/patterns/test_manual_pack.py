"""The manual pack and the manual scans, on invented sentences."""

import pytest


@pytest.fixture(scope="module")
def manual(preset):
    return preset("manual")


def roles(frame):
    return {role: " | ".join(span.text for span in spans) for role, spans in frame.roles.items()}


def instructions(doc):
    return [(roles(f)["action"], roles(f).get("object")) for f in doc._.frames if f.type == "instruction"]


def utterances(doc):
    return [sentence._.utterance for sentence in doc.sents]


@pytest.mark.parametrize(
    ("text", "action", "thing"),
    [
        # A verb that is also a noun or an adjective
        ("Label tubes with the date.", "Label", "tubes"),
        ("Pack spares in dry boxes.", "Pack", "spares"),
        ("Ground the chassis.", "Ground", "the chassis"),
        ("From the tray, open Mixer.", "open", "Mixer"),
        # After an opening phrase or a number
        ("In the panel that opens, choose a colour.", "choose", "a colour"),
        ("For every cable that you unplug, note the port.", "note", "the port"),
        ("To mute the alarm press the red key.", "press", "the red key"),
        ("Half way through the wash, shake the drum.", "shake", "the drum"),
        ("7 Drain the sump.", "Drain", "the sump"),
        ("If you want to move, copy, or rename a track, select it.", "select", "it"),
        # Verbs and objects of several kinds
        ("Do a leak test.", "Do", "a leak test"),
        ("Make a note of the code.", "Make", "a note of the code"),
        ("Make sure the latch is shut.", "Make sure", "the latch is shut"),
        ("Right-click the clock.", "Right-click", "the clock"),
        ("Switch the heater off.", "Switch | off", "the heater"),
        ("Give the preset a title.", "Give", "a title"),
        ("Repeat steps 3 through 6.", "Repeat", "steps 3 through 6"),
        ("Undo the strap (4) and the hook (5).", "Undo", "the strap | the hook"),
        ("Turn the dial 45° clockwise.", "Turn", "the dial"),
        # What is set apart is one name
        ("Edit /opt/kiln/site.ini with care.", "Edit", "/opt/kiln/site.ini"),
        ("Pass --no-colour to the script.", "Pass", "--no-colour"),
        ("<p>Click <b>Sign In</b>.</p>", "Click", "Sign In"),
        ("<p>Run <code>make clean</code> first.</p>", "Run", "make clean"),
    ],
)
def test_a_command_has_its_action_and_object(manual, text, action, thing):
    doc = manual(text)
    assert (utterances(doc), instructions(doc)) == (["IMP"], [(action, thing)])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Lift the lid and start pouring.", [("Lift", "the lid"), ("start", "pouring")]),
        ("Insert or remove a card.", [("Insert", "a card"), ("remove", "a card")]),
        ("Wait and press the key.", [("Wait", None), ("press", "the key")]),
        ("To exit, press and hold the dial.", [("press", "the dial"), ("hold", "the dial")]),
        ("Pull the lever to raise or lower the seat.", [("Pull", "the lever")]),
        ("The installer should test the alarm.", [("test", "the alarm")]),
        ("The alarm should reach every room.", []),
        ("You will be asked to enter a code.", [("enter", "a code")]),
    ],
)
def test_further_verbs_and_advice(manual, text, expected):
    assert instructions(manual(text)) == expected


@pytest.mark.parametrize(
    ("text", "utterance"),
    [
        ("Support for tape drives was dropped.", "S"),
        ("Control panels differ between models.", "S"),
        ("A licence is required to copy or sell the data.", "S"),
        ("This lets you crop photos, tag them, and print them.", "S"),
        ("Plug-ins extend the editor.", "S"),
        ("How do you reset the timer?", "S"),
        ("Pump oil pressure", "NP"),
    ],
)
def test_what_only_looks_like_a_command(manual, text, utterance):
    doc = manual(text)
    assert (utterances(doc), instructions(doc)) == ([utterance], [])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Tighten the cap to 8 N·m.", [((8,), "N·m")]),
        ("Tighten the studs to a torque of 30 Nm with a 13 mm socket.", [((30,), "Nm")]),
        ("Bake the part at 120 °C for 2 h.", [((120,), "°C"), ((2,), "h")]),
        ("Add 5 ml of oil.", []),
    ],
)
def test_settings_are_quantities(manual, text, expected):
    (frame,) = manual(text)._.frames
    assert [(s._.quantity.values, s._.quantity.unit_text) for s in frame.roles.get("setting", ())] == expected
    assert "location" not in frame.roles


def test_a_value_is_no_location(manual):
    (frame,) = manual("Set the fan to Auto.")._.frames
    assert roles(frame) == {"action": "Set", "object": "the fan", "value": "Auto"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("<ol><li>Drain the tank.</li><li>Rinse it. Close the tap.</li></ol><p>Dry it.</p>", ["1", "2", "2", None]),
        ("4. Drain the tank.\n\n5. Rinse it.", ["4", "5"]),
        ("Step 2: Drain the tank.", ["2"]),
    ],
)
def test_an_instruction_has_the_number_of_its_step(manual, text, expected):
    assert [frame.attributes.get("step") for frame in manual(text)._.frames] == expected


@pytest.mark.parametrize(
    ("text", "severity"),
    [
        ('<?xml version="1.0"?><chapter><caution><para>The rim is sharp.</para></caution></chapter>', "caution"),
        (
            '<div class="admonition danger"><p class="admonition-title">Danger</p><p>The rim is sharp.</p></div>',
            "danger",
        ),
        (
            '<?xml version="1.0"?><chapter><warning><para>Warning: The rim is sharp.</para></warning></chapter>',
            "warning",
        ),
    ],
)
def test_a_declared_warning_gives_one_frame(manual, text, severity):
    (frame,) = manual(text)._.frames
    assert (frame.type, roles(frame)["content"], frame.attributes) == (
        "warning",
        "The rim is sharp",
        {"severity": severity},
    )


def test_a_note_is_no_warning(manual):
    assert manual('<?xml version="1.0"?><chapter><note><para>The rim is wide.</para></note></chapter>')._.frames == []


def test_a_prohibition_does_not_negate_its_warning(manual):
    doc = manual('<?xml version="1.0"?><chapter><warning><para>Do not touch the rim.</para></warning></chapter>')
    assert [(frame.type, frame.negated) for frame in doc._.frames] == [("warning", False), ("instruction", True)]
