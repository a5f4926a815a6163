"""The tokenizer, and one thin spaCy component per step."""
