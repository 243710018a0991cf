"""Lets browsers keep static files for good, yet never use an old one after an upgrade."""

import hashlib
from importlib.metadata import version
from pathlib import Path


def fingerprint(folder: Path) -> str:
    """One for the whole folder: as a URL prefix it also covers the files that scripts and styles import."""
    digest = hashlib.sha256(version("django-htmx").encode())  # It ships htmx itself.
    for path in sorted(folder.rglob("*")):
        if path.is_file():
            digest.update(bytes(path.relative_to(folder)) + b"\0" + path.read_bytes())
    return digest.hexdigest()[:12]
