"""One self-contained page that shows a document and its annotations."""
