"""The part-of-speech tagger: its word features, its network and its spaCy pipe."""
