"""The rule language and its matcher, for patterns and chunker alike."""
