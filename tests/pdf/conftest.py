import pytest

import spacy_techtext


@pytest.fixture
def read_file(fast, tmp_path):
    """A Doc of this content, read from a file."""

    def read(content, name="paper.pdf", **options):
        path = tmp_path / name
        path.write_bytes(bytes(content))
        return fast(spacy_techtext.read(path, **options))

    return read
