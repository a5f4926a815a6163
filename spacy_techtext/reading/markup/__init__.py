"""Source to text with offsets: lexer, entities, dialects."""
