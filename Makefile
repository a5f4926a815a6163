# Each target makes its own virtual environment.
PYTHON ?= python3

.PHONY: demo test lint

demo: .venv-demo/installed
	.venv-demo/bin/techtext annotate assets/article.xml
	mkdir -p out
	.venv-demo/bin/techtext annotate assets/article.xml -o out/article.html
	rm -rf out/facts
	.venv-demo/bin/techtext annotate assets/papers --to parquet -o out/facts
	.venv-demo/bin/techtext find out/facts --property "band gap" --quantity "> 3 eV" --unit eV
	@echo "Open out/article.html in a browser to see the annotations of one article."

test: .venv/installed
	.venv/bin/python -m pytest --numprocesses auto

lint: .venv/installed
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy --strict
	.venv/bin/lint-imports

.venv-demo/installed: pyproject.toml
	$(PYTHON) -m venv .venv-demo
	.venv-demo/bin/python -m pip install --quiet --editable ".[parquet]"
	touch $@

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet --editable ".[dev]"
	touch $@
