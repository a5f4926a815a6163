"""Docs as records, tables, CoNLL-U, inline XML and HTML."""
