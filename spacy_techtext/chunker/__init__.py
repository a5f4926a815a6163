"""The layered chunker: phrases, trees and utterance types."""

from pathlib import Path

DATA = Path(__file__).parent / "data"
