"""The hand-off to a full parser: items, and merging each into one token."""
