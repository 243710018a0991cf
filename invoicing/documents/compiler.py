"""Runs typst, with the fonts of this machine."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any


def compile_files(files: Mapping[str, bytes], **options: Any) -> Any:
    """From `main.typ`, in a folder of its own, which is all that typst can read."""
    import typst

    with TemporaryDirectory(prefix="invup-") as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        return typst.Compiler(Path(folder, "main.typ"), Path(folder), installed_fonts()).compile(**options)


@cache
def installed_fonts() -> Any:
    import font_source_sans_pro
    import typst

    return typst.Fonts(font_paths=[font_source_sans_pro.font_directory])
