"""Run project.yml's workflow on the invented corpora in tests/corpora, and check what comes out.

It works on a copy of the project, since one step replaces the shipped weights.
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
        shipped = (ROOT / _WEIGHTS).read_bytes()
        run(project, "all")
        trained = (project / "training/model-last/tagger/weights.npz").read_bytes()
        if (project / _WEIGHTS).read_bytes() != shipped or trained == shipped:
            sys.exit("training must give new weights, and leave the shipped ones alone")
        check_package(project, trained)
        run(project, "install-tagger")
        if (project / _WEIGHTS).read_bytes() != trained:
            sys.exit("install-tagger did not install the trained weights")


def run(project: Path, name: str) -> None:
    options = [f"--vars.{name}={value}" for name, value in _VARIABLES.items()]
    command = [sys.executable, "-m", "spacy", "project", "run", name, project, *options]
    subprocess.run(command, cwd=project, env={**os.environ, "PYTHONPATH": str(project)}, check=True)


def check_package(project: Path, trained: bytes) -> None:
    (wheel,) = (project / "packages").rglob("*.whl")
    with ZipFile(wheel) as archive:
        if [archive.read(name) for name in archive.namelist() if name.endswith("tagger/weights.npz")] != [trained]:
            sys.exit("the package does not hold the trained weights")
    accuracy = json.loads((project / "metrics/package.json").read_text("utf8"))["tag_acc"]
    if accuracy < _LEAST_ACCURACY:
        sys.exit(f"the packaged tagger's accuracy is {accuracy:.3f}, below {_LEAST_ACCURACY}")
    print(f"The workflow ran, and its package tags the sample with an accuracy of {accuracy:.3f}.")


if __name__ == "__main__":
    main()
