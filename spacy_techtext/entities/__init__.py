"""Named entities: spaCy's EntityRuler, with concepts."""
