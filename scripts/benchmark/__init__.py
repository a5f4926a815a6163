"""Speed and memory. Each module here has a `measure`; see `scripts.runner`."""
