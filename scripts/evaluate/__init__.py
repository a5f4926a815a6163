"""Accuracy on the public corpora. Each module here has a `measure`; see `scripts.runner`."""
