"""The steps of project.yml before and after `spacy package`."""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import typer

import spacy_techtext

app = typer.Typer(add_completion=False)


@app.command()
def assemble(preset: str, output: Path, tagger: Path | None = None, ranker: Path | None = None) -> None:
    """Save a preset, with the tagger in this folder and the ranker in this file, where they exist."""
    nlp = spacy_techtext.load(preset)
    if ranker and ranker.is_file() and nlp.config["components"].get("techtext_patterns", {}).get("ranker"):
        nlp = spacy_techtext.load(preset, config={"components": {"techtext_patterns": {"ranker": str(ranker)}}})
    if tagger and tagger.is_dir() and "tagger" in nlp.pipe_names:
        nlp.get_pipe("tagger").from_disk(tagger)
    nlp.meta["requirements"] = [f"spacy-techtext>={spacy_techtext.__version__}"]
    nlp.to_disk(output)


@app.command()
def score(pipeline: Path, packages: Path, gold: Path, output: Path) -> None:
    """Install a pipeline's wheel in a temporary folder, and score it there by its name, on the gold's own tokens."""
    meta = json.loads((pipeline / "meta.json").read_text("utf8"))
    name = f"{meta['lang']}_{meta['name']}"
    (wheel,) = (packages / f"{name}-{meta['version']}" / "dist").glob("*.whl")
    output.parent.mkdir(exist_ok=True)
    with TemporaryDirectory() as folder:
        install = ["pip", "install", "--quiet", "--no-deps", "--target", folder, wheel.resolve()]
        benchmark = ["spacy", "benchmark", "accuracy", name, gold.resolve(), "--gold-preproc", "-o", output.resolve()]
        for command in (install, benchmark):
            environment = {**os.environ, "PYTHONPATH": folder}
            subprocess.run([sys.executable, "-m", *command], cwd=folder, env=environment, check=True)


if __name__ == "__main__":
    app()
