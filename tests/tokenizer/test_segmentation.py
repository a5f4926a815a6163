"""Tokens and sentences. In the tables, a bar parts the expected results."""

import pytest
import spacy
from spacy.tokens import Doc

import spacy_techtext


def words(doc):
    return [token.text for token in doc if not token.is_space]


def sentences(doc):
    return [" ".join(sentence.text.split()) for sentence in doc.sents]


def with_abbreviations(path):
    return spacy_techtext.load("fast", config={"nlp": {"tokenizer": {"abbreviations": [str(path)]}}})


@pytest.mark.parametrize(
    "parted",
    [
        "3.05| and| 1,000| and| .5| and| 2.5e-3",
        "p53|,| CO₂|,| E13.5|,| NP_006274| and| 129Sv",
        "(|https://example.org/a_(b)?c=1|)|,| ops@example.org| or| 10.5555/x.1|.",
        "wild|-|type| anti-rabbit| 10-fold",
        "5|mM| at| 4|°C| for| 10|–|20|min| in| the| 1970s",
        "−|80|%| mg|/|kg| +|/|-| 3",
        "We| can|not|,| do|n't| and| wo|n’t| use| O'Dell|'s| pump",
        "See| Fig.|3| and| e.g.| J.| R.| Example| et| al.| here",
        "at| 77| K|.| It| broke|...",
        "Stir| for| 5| min|.\n",
        "cafe\u0301| soft\u00adhyphen",
    ],
)
def test_tokens(fast, parted):
    assert words(fast(parted.replace("|", ""))) == [word.strip() for word in parted.split("|")]


@pytest.mark.parametrize(
    ("markup", "expected"),
    [
        ("in alloys<sup>3,4</sup>", ["in", "alloys", "3", ",", "4"]),
        ('in p53<xref ref-type="bibr" rid="r">12</xref>', ["in", "p53", "12"]),
        (
            "seen in alloys3,4 and steels5–7.",
            ["seen", "in", "alloys", "3", ",", "4", "and", "steels", "5", "–", "7", "."],
        ),
        ("since 1998<sup>7</sup>", ["since", "1998", "7"]),
        ("we use it<sup>7</sup>", ["we", "use", "it", "7"]),
        ("5 cm<sup>2</sup> of <sup>13</sup>C", ["5", "cm2", "of", "13C"]),
    ],
)
def test_a_citation_mark_never_fuses_with_its_word(fast, markup, expected):
    assert words(fast(f"<p>{markup}</p>")) == expected


@pytest.mark.parametrize(
    "parted",
    [
        "Dr. Example saw approx. 12 cracks, e.g. Crack A.",
        "It is in Fig. 2 and Fig. S3.|We omit the rest.",
        "We tried oil, wax, etc.|Nothing helped.",
        "We tried oil, wax, etc. and gave up.",
        "It lies near St. Albans.",
        "Open valve no. 5 now.",
        "It was built by J. R. Example and A. Sample.",
        "They lack vitamin D.|Bones soften.",
        "The fuse is rated 5 A.|Replace it.",
        "Stocks of E. coli and Staph. aureus grew.",
        "Levels fell.|miR-21 rose.",
        "It cracked.[2, 3]|It was welded.",
        "It cracked. [2]|It was welded.",
        "It cracked.12,13|It was welded.",
        "It cracked.|[2] shows why.",
        "It cracked (it was old. Very old) and fell.",
        'She said "Stop."|We stopped.',
        '"Is it on?" she asked.',
        "Does it leak?|No!|It holds.",
        "1. Drain it.|2. Dry it.",
        "Do this: 1. Drain it; 2. Dry it.",
        "The rig is shown.|(a) Front view.|(b) Back view.",
        "It waited . . . and waited.",
        "The pump failed.|The valve held.",
        "It is in J. Biol. Chem. 12 of that year.",
        "MR. EXAMPLE LEFT AT NOON.|HE CAME BACK.",
    ],
)
def test_sentences(fast, parted):
    assert sentences(fast(parted.replace("|", " "))) == parted.split("|")


@pytest.mark.parametrize(
    "parted",
    [
        "Ta med bl.a. Kari og ca. 3 rør.",
        "Vi har skruer o.l.|De ligger der.",
        "Se s. 12 i boka.",
        "Det koster 5 mill. USD i år.",
        "Den kom 17. mai i fjor.|det var sent.",
        "Hun sa:|«Pumpen lekker.»",
    ],
)
def test_norwegian_sentences(preset, parted):
    assert sentences(preset("nb")(parted.replace("|", " "))) == parted.split("|")


def test_norwegian_tokens(preset):
    assert words(preset("nb")("Vann- og olje-filter fra 3. mai koster 1,5 mill. kroner")) == [
        *("Vann-", "og", "olje-filter", "fra", "3.", "mai", "koster", "1,5", "mill.", "kroner"),
    ]


def test_wrapped_lines_and_blocks(fast):
    doc = fast("Repairs\n\nThe seal was replaced by\nDr. Example. It\nheld\n\nCosts\n")
    assert sentences(doc) == ["Repairs", "The seal was replaced by Dr. Example.", "It held", "Costs"]


def test_a_raised_citation_stays_with_its_sentence(fast):
    doc = fast("<p>It cracked.<sup>4</sup> <sup>14</sup>C dating followed.<sup>a</sup> It ended.</p>")
    assert sentences(doc) == ["It cracked.4", "14C dating followed.a", "It ended."]


@pytest.mark.parametrize(
    ("kind", "before_capital", "before_number"),
    [("trans", 1, 1), ("intransnum", 1, 2), ("intranscap", 2, 1), ("intrans", 2, 2)],
)
def test_the_rule_table(tmp_path, kind, before_capital, before_number):
    (tmp_path / "mine.toml").write_text(f'{kind} = "gasket."')
    nlp = with_abbreviations(tmp_path / "mine.toml")
    counts = [len(sentences(nlp(f"Fit the gasket. {following} here."))) for following in ("rings", "Rings", "12")]
    assert counts == [1, before_capital, before_number]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_list_of_abbreviations_is_saved_with_the_pipeline(tmp_path, encoding):
    (tmp_path / "mine.txt").write_bytes("# Ours\r\nfläns.\r\n\r\nmanuf\r\n".encode(encoding))
    with_abbreviations(tmp_path / "mine.txt").to_disk(tmp_path / "saved")
    (tmp_path / "mine.txt").unlink()
    doc = spacy.load(tmp_path / "saved")("Ask manuf. Example for fläns. Nine.")
    assert (len(sentences(doc)), words(doc)[1]) == (1, "manuf.")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("mine.toml", '\ntransitive = "x."', r"mine\.toml, line 2: unknown key 'transitive'"),
        ("mine.toml", "[tokens]\nsplit_hyphens = 3", r"mine\.toml, line 2: split_hyphens must be true or false"),
        ("mine.txt", "a.\nb. c.", r"mine\.txt, line 2: expected one abbreviation a line"),
    ],
)
def test_a_faulty_list_is_reported(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(ValueError, match=message):
        with_abbreviations(tmp_path / name)


def test_sentences_with_spacys_own_tokenizer():
    nlp = spacy.blank("en")
    nlp.add_pipe("techtext_sentences")
    assert sentences(nlp("See Eq. 4 of Example et al. (1999). mRNA fell.")) == [
        "See Eq. 4 of Example et al. (1999).",
        "mRNA fell.",
    ]


def test_given_sentence_starts_are_kept(fast):
    tokens = ["It", "ran", ".", "It", "held", "then", "broke", ".", "We", "left"]
    starts = [True, None, None, False, None, True, None, None, None, None]
    doc = fast(Doc(fast.vocab, tokens, sent_starts=starts))
    assert [sentence.start for sentence in doc.sents] == [0, 5, 8]
    assert None not in [token.is_sent_start for token in doc]


def test_half_a_character_is_refused(fast):
    with pytest.raises(ValueError, match=r"line 2: U\+DC80"):
        fast("one\ntwo \udc80")


@pytest.mark.parametrize("space", ["\x0b", "&nbsp;"])
def test_a_tagged_sentence_of_white_space_is_none(fast, space):
    doc = fast(f"<U.S>One</U.S><U.S>{space}</U.S><U.S>{space}two</U.S>")
    assert [sentence.text.strip() for sentence in doc.sents] == ["One", "two"]
