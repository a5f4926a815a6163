"""Run project.yml's workflow on the invented corpora in tests/corpora, and check what comes out.

It works on a copy of the project, since training replaces the shipped weights.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

ROOT = Path(__file__).resolve().parent.parent
_COPIED = ["spacy_techtext", "configs", "scripts", "project.yml", "pyproject.toml", "README.md", "LICENSE"]
_WEIGHTS = "spacy_techtext/tagger/data/weights.npz"
_VARIABLES = {"corpora": ROOT / "tests/corpora", "steps": 150, "measures": "tags"}
_LEAST_ACCURACY = 0.8


def main() -> None:
    with TemporaryDirectory() as folder:
        project = Path(folder)
        for name in _COPIED:
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, project / name)
        options = [f"--vars.{name}={value}" for name, value in _VARIABLES.items()]
        command = [sys.executable, "-m", "spacy", "project", "run", "all", folder, *options]
        subprocess.run(command, cwd=project, env={**os.environ, "PYTHONPATH": folder}, check=True)
        check(project)


def check(project: Path) -> None:
    trained = (project / "training/model-last/tagger/weights.npz").read_bytes()
    if trained == (ROOT / _WEIGHTS).read_bytes():
        sys.exit("training left the shipped weights as they were")
    (wheel,) = (project / "packages").glob("*.whl")
    with ZipFile(wheel) as archive:
        if archive.read(_WEIGHTS) != trained:
            sys.exit("the wheel does not hold the trained weights")
    accuracy = json.loads((project / "metrics/evaluate/tags.json").read_text("utf8"))["tags.craft"]["tags"]
    if accuracy < _LEAST_ACCURACY:
        sys.exit(f"the trained tagger's accuracy is {accuracy:.3f}, below {_LEAST_ACCURACY}")
    print(f"The workflow ran, and its tagger has an accuracy of {accuracy:.3f} on the sample.")


if __name__ == "__main__":
    main()
