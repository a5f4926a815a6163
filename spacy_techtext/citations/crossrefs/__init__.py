"""References to figures, tables, equations and other numbered parts of a document."""
