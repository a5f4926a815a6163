"""Annotate a corpus: read the inputs, share them among workers, and write output that can be resumed."""
