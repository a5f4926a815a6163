"""Word files (.docx) to markup in the dialect "docx"."""

from spacy_techtext.reading.word.document import convert_docx

__all__ = ["convert_docx"]
