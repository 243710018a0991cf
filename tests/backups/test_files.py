import json
import zipfile

import pytest

from invup.refusals import Refusal
from invup.runtime.backups import archive
from invup.runtime.backups.archive import Manifest

ROWS = b"1\tAda\n2\ttwo\\nlines\n"


def write(path, chunks=(ROWS,)):
    with archive.writing(
        path, Manifest("1.0", "2026-04-01T00:00:00+00:00", ["invup.0001_initial"])
    ) as backup:
        backup.add("people", ["id", "name"], chunks)
    return path


def read(path):
    with archive.reading(path) as backup:
        return backup.manifest, b"".join(backup.chunks("people"))


def test_the_first_format_stays_readable(tmp_path):
    """Written out in full, as backups of this shape are in people's hands."""
    digest = "ac00cfc092559811661f3c912b4bd2be7764dbb724d641cb90208fb3258dfd10"
    manifest = {
        "format": "invup-backup",
        "format_version": 1,
        "invup_version": "0.1.0",
        "taken_at": "2026-04-01T00:00:00+00:00",
        "migrations": ["invup.0001_initial"],
        "sequences": {"people_id_seq": 3},
        "tables": {"people": {"columns": ["id", "name"], "rows": 2, "sha256": digest}},
    }
    with zipfile.ZipFile(path := tmp_path / "old.zip", "w") as files:
        files.writestr("tables/people.copy", ROWS)
        files.writestr("manifest.json", json.dumps(manifest))
    found, rows = read(path)
    assert (found.sequences, found.migrations, rows) == ({"people_id_seq": 3}, ["invup.0001_initial"], ROWS)


def test_a_backup_is_private_and_a_failed_one_leaves_the_last_in_place(tmp_path):
    def failing():
        yield b"3\tCy\n"
        raise OSError(28, "No space left on device")

    path = write(tmp_path / "invup.zip")
    assert path.stat().st_mode & 0o777 == 0o600
    with pytest.raises(Refusal, match="No space left"):
        write(path, failing())
    assert read(path)[1] == ROWS
    assert list(tmp_path.iterdir()) == [path]


def test_a_path_that_will_not_do_is_named(tmp_path):
    with pytest.raises(Refusal, match="is not a file"):
        write(tmp_path)
    with pytest.raises(Refusal, match=r"Cannot write .* No such file"):
        write(tmp_path / "missing/invup.zip")
    with pytest.raises(Refusal, match=r"Cannot read .* No such file"):
        read(tmp_path / "missing.zip")


def test_a_cut_is_refused_and_a_changed_byte_is_not_misread(tmp_path):
    path = write(tmp_path / "invup.zip")
    whole, expected = path.read_bytes(), read(path)
    refusals = []
    for place in (places := range(0, len(whole), 3)):
        path.write_bytes(whole[:place])
        with pytest.raises(Refusal, match="damaged or cut short"):
            read(path)
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0xFF]) + whole[place + 1 :])
        try:
            assert read(path) == expected  # The byte was a timestamp or the like.
        except Refusal as refusal:
            refusals.append(refusal)
    assert len(refusals) > len(places) / 2


@pytest.mark.parametrize(
    ("before", "after", "message"),
    [
        (b"Ada", b"Eve", "damaged"),
        (b'"rows": 2', b'"rows": 3', "damaged"),
        (b"invup-backup", b"other", "not a backup of Invup"),
        (b'"format_version": 1', b'"format_version": 2', "newer Invup"),
    ],
)
def test_a_sound_zip_with_other_contents_is_refused(tmp_path, before, after, message):
    changed = tmp_path / "changed.zip"
    with zipfile.ZipFile(write(tmp_path / "invup.zip")) as source, zipfile.ZipFile(changed, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(before, after))
    with pytest.raises(Refusal, match=message):
        read(changed)
