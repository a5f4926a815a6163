"""Claims for and against a cited work, and their grounds. All authors and results are invented."""

import pytest
from spacy.tokens import Span


def claims(doc):
    return [frame for frame in doc._.frames if frame.type == "claim"]


def stances(doc):
    """A sign and the citations of each claim about a work."""
    signs = {"supports": "+", "contradicts": "-"}
    about_works = [frame for frame in claims(doc) if frame.attributes["target"] == "work"]
    return [signs[f.attributes["stance"]] + " ".join(span.text for span in f.roles["citations"]) for f in about_works]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("In line with earlier work [3], the larvae avoided light.", ["+[3]"]),
        ("Similar values were reported by Wu and Li (2011).", ["+Wu and Li (2011)"]),
        ("The rates do not differ from those reported earlier [2].", ["+[2]"]),
        ("This is consistent with the finding that old rails, when wet, wear faster [5].", ["+[5]"]),
        ("In agreement with this result, welded rails crack early [6].", ["+[6]"]),
        ("This interpretation is supported by field tests on wheels [8].", ["+[8]"]),
        ("This seems to confirm the suggestion made in Orlen et al. (2003).", ["+Orlen et al. (2003)"]),
        ("The flows are similar to those discussed in Li et al. (2012).", ["+Li et al. (2012)"]),
        ("The curve of Li et al. [2] peaks at 360 K, which is very similar to our results.", ["+[2]"]),
        ("A survey in Chile found similar results for owls [36].", ["+[36]"]),
        ("The yield is higher than that reported earlier [1] and similar to that found by Wu [2].", ["-[1]", "+[2]"]),
        ("In contrast to Orlen et al. (2004), we found no loss of strength.", ["-Orlen et al. (2004)"]),
        ("In contrast to Placeholder [1], we found no loss of transparency.", ["-[1]"]),
        ("Our rates differ from those reported earlier [12].", ["-[12]"]),
        ("The yield is not consistent with the model [4].", ["-[4]"]),
        ("We could not reproduce the effect described in [7].", ["-[7]"]),
        ("Stocks did not rise, contrary to the common expectation (Wu, 2011).", ["-(Wu, 2011)"]),
        ("Although earlier studies reported creep [3], we found no strain.", ["-[3]"]),
        ("The trend agrees with field data [4] but conflicts with the model [9].", ["+[4]", "-[9]"]),
    ],
)
def test_each_citation_goes_to_its_own_stance(science, text, expected):
    assert stances(science(text)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "In contrast to steel, brass is soft [2].",
        "Brass is similar to bronze [2].",
        "The value is lower than that reported for palm oil [23].",
        "The loss was confirmed by PCR as described previously [2].",
        "The lenses were as large as in age-matched mice with no cataracts reported [23].",
        "In contrast to previous studies [3], we used steel wheels.",
        "The rails were ground as previously described [3].",
        "This method is in principle similar to that of Orlen (2004).",
        "The load was set to 5 kN, in accordance with Orlen et al. (1984).",
        "Consistent with Wu and Li (1993), all spectra were normalised to 1.",
        "We varied the flux until the results agreed with the data of Li et al. (2010).",
    ],
)
def test_things_and_methods_take_no_side(science, text):
    assert stances(science(text)) == []


MEASURED = "The density was 7 g/cm3 (Fig. 1). The hardness was 5 GPa (Table 2)."


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"{MEASURED} This suggests that the alloy is sound.", ["5 GPa", "Table 2"]),
        (f"{MEASURED} These results suggest that the alloy is sound.", ["7 g/cm3", "Fig. 1", "5 GPa", "Table 2"]),
        (f"{MEASURED} Our density agrees with earlier work [3].", ["7 g/cm3", "Fig. 1"]),
        (f"{MEASURED} Orlen et al. (2001) showed that the alloy is sound.", []),
        (f"{MEASURED}\n\nDiscussion\n\nThis suggests that the alloy is sound.", []),
        ("Figure 3 shows that the alloy is sound.", ["Figure 3"]),
    ],
)
def test_grounds(science, text, expected):
    [claim] = claims(science(text))
    spans = [ground if isinstance(ground, Span) else ground.roles["quantity"][0] for ground in claim.grounds]
    assert [span.text for span in spans] == expected


@pytest.mark.parametrize(
    "text",
    ["That result was later disputed by another study [8].", "Loss of the gene is incompatible with life [22]."],
)
def test_a_work_that_disputes_or_reports_is_not_disputed(science, text):
    assert stances(science(text)) == []
