"""Lexico-semantic patterns: relevance, segments and frames."""

from pathlib import Path

DATA = Path(__file__).parent / "data"
