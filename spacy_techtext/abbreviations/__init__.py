"""Abbreviations: short forms and their definitions."""

from pathlib import Path

DATA = Path(__file__).parent / "data"
