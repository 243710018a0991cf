"""The backup file: a zip with a manifest, and each table in PostgreSQL's COPY text format.

Every later release must read it, so a change of layout takes a new FORMAT_VERSION and keeps the old reader.
"""

import hashlib
import json
import os
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from invup.refusals import Refusal
from invup.text.strings import count_of

FORMAT = "invup-backup"
FORMAT_VERSION = 1
MANIFEST = "manifest.json"
CHUNK_BYTES = 1024 * 1024
# What zipfile raises, depending on which byte is wrong; RuntimeError covers "encrypted" and "unsupported".
_DAMAGE = (BadZipFile, zlib.error, EOFError, KeyError, ValueError, TypeError, RuntimeError, OSError)


@dataclass
class Table:
    columns: list[str]
    rows: int
    sha256: str


@dataclass
class Manifest:
    invup_version: str
    taken_at: str
    migrations: list[str]  # As "app.name".
    sequences: dict[str, int] = field(default_factory=dict)  # The next value of each.
    tables: dict[str, Table] = field(default_factory=dict)

    @property
    def contents(self) -> str:
        firms, accounts = self.tables["invup_firm"].rows, self.tables["invup_user"].rows
        rows = sum(table.rows for table in self.tables.values())
        return f"{count_of(firms, 'firm')} and {count_of(accounts, 'account')} ({count_of(rows, 'row')})"


class Archive:
    def __init__(self, files: ZipFile, manifest: Manifest) -> None:
        self._files, self.manifest = files, manifest

    def add(self, name: str, columns: list[str], chunks: Iterable[bytes]) -> Table:
        with self._files.open(_entry(name), "w", force_zip64=True) as entry:

            def written() -> Iterator[bytes]:
                for chunk in chunks:
                    entry.write(chunk)
                    yield chunk

            self.manifest.tables[name] = _measure(columns, written())
        return self.manifest.tables[name]

    def chunks(self, name: str) -> Iterator[bytes]:
        with self._files.open(_entry(name)) as entry:
            while chunk := entry.read(CHUNK_BYTES):
                yield chunk


@contextmanager
def writing(path: Path, manifest: Manifest) -> Iterator[Archive]:
    """The file gets its name only when it is on disk and has been read back. Only its owner can read it."""
    try:
        if path.exists() and not path.is_file():
            raise Refusal(f"{path} is not a file. Name the file to write, such as invup.zip.")
        descriptor, staging = tempfile.mkstemp(dir=path.parent, prefix=".invup-", suffix=".partial")
        try:
            with os.fdopen(descriptor, "wb") as file:
                with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=3) as files:
                    yield Archive(files, manifest)
                    head = {"format": FORMAT, "format_version": FORMAT_VERSION}
                    files.writestr(MANIFEST, json.dumps(head | asdict(manifest), indent=1))
                file.flush()
                os.fsync(file.fileno())
            with reading(Path(staging)):
                Path(staging).replace(path)
            _sync(path.parent)
        finally:
            Path(staging).unlink(missing_ok=True)
    except OSError as error:
        raise Refusal(f"Cannot write the backup {path}: {error.strerror}.") from error


@contextmanager
def reading(path: Path) -> Iterator[Archive]:
    """Every table is checked against the manifest first."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise Refusal(f"Cannot read {path}: {error.strerror}.") from error
    with file:
        try:
            files = ZipFile(file)
            archive = Archive(files, _manifest_of(files))
            for name, table in archive.manifest.tables.items():
                if _measure(table.columns, archive.chunks(name)) != table:
                    raise ValueError(name)
        except _DAMAGE as error:
            raise Refusal(f"{path} is damaged or cut short, or is not a backup of Invup.") from error
        yield archive


def _manifest_of(files: ZipFile) -> Manifest:
    found = json.loads(files.read(MANIFEST))
    if found["format"] != FORMAT:
        raise ValueError(found["format"])
    if found["format_version"] > FORMAT_VERSION:
        raise Refusal("This backup is from a newer Invup. Upgrade, then restore it.")
    tables = {name: Table(**table) for name, table in dict(found["tables"]).items()}
    return Manifest(
        found["invup_version"], found["taken_at"], found["migrations"], found["sequences"], tables
    )


def _measure(columns: list[str], chunks: Iterable[bytes]) -> Table:
    digest, rows = hashlib.sha256(), 0
    for chunk in chunks:
        digest.update(chunk)
        rows += chunk.count(b"\n")  # COPY escapes those inside a value.
    return Table(columns, rows, digest.hexdigest())


def _entry(table: str) -> str:
    return f"tables/{table}.copy"


def _sync(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
