"""The phrasal lexicon: terms from word lists, tables and ontologies, and chemical notation."""

from pathlib import Path

DATA = Path(__file__).parent / "data"
