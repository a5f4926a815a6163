"""The rule language, its matching engine and the concept hierarchy, for the chunker and the patterns."""
