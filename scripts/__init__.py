"""The steps of project.yml. Run each from the project's root, as `python -m scripts.NAME`."""
