"""Write the two English word lists in spacy_techtext/core/data from SCOWL, as Debian's package scowl installs it.

    python -m scripts.english_words /usr/share/dict/scowl

SCOWL files each word under a size: 10 holds the commonest words, and 70 those that only large dictionaries have.
"""

import sys
from pathlib import Path

from spacy_techtext.core import DATA

ORDINARY_SIZES = (10, 20, 35, 40, 50, 55)
RARE_SIZES = (60, 70)  # Mostly the very terms that a lexicographer is looking for.
SPELLINGS = ("english", "american", "british", "british_z", "variant_1", "british_variant_1")
CREDIT = "Selected from SCOWL by scripts/english_words.py; see NOTICE."


def listed(scowl: Path, kinds: tuple[str, ...], sizes: tuple[int, ...]) -> list[str]:
    """Without possessives, and the commonest first."""
    words: list[str] = []
    for size in sizes:
        files = [scowl / f"{spelling}-{kind}.{size}" for spelling in SPELLINGS for kind in kinds]
        words += sorted(word for file in files if file.exists() for word in file.read_text("utf8").split())
    return list(dict.fromkeys(filter(str.isalpha, words)))


def write(name: str, title: str, words: list[str]) -> None:
    (DATA / name).write_text("\n".join([f"# {title} {CREDIT}", *words, ""]), "utf8")


def main(scowl: Path) -> None:
    words = listed(scowl, ("words",), ORDINARY_SIZES)
    known = set(words)
    names = [name for name in listed(scowl, ("upper", "proper-names"), ORDINARY_SIZES) if name.lower() not in known]
    write("words.txt", "Ordinary English, commonest first, then names.", words + names)
    write("rare.txt", "Rare English.", [word for word in listed(scowl, ("words",), RARE_SIZES) if word not in known])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
