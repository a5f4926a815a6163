"""Numbers, units, citations, cross-references and definitions."""
