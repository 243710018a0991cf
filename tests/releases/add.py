"""Record a release: its data, its answers and its surface. See docs/releases.md."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.releases.add", description=__doc__)
    parser.add_argument("name", help="the release's version or commit")
    parser.add_argument("--checkout", type=Path, help="where that release is installed, if not here")
    options = parser.parse_args()
    target = HERE / "recorded" / options.name
    if target.exists():
        sys.exit(f"{options.name} is already recorded, and a record is never replaced.")
    programs = options.checkout.resolve() / ".venv/bin" if options.checkout else Path(sys.executable).parent

    with tempfile.TemporaryDirectory(prefix="invup-") as temporary:
        work = Path(temporary)
        (work / "record").mkdir()
        # This checkout's tests, without its product, so that they run on the release's code.
        (work / "tests").symlink_to(HERE.parent)
        inherited = {
            name: value
            for name, value in os.environ.items()
            if name != "DATABASE_URL" and not name.startswith("INVUP_")
        }
        script = "from tests.releases.recording import record; record('record')"
        done = subprocess.run(
            [programs / "invup", "shell", "--no-imports", "--command", script],
            cwd=work,
            env=inherited | {"INVUP_HOME": str(work / "home"), "PYTHONPATH": str(work)},
        )
        if done.returncode:
            sys.exit("Nothing was recorded.")
        shutil.copytree(work / "record", target)
    subprocess.run([sys.executable, "-m", "tests.releases.python_page"], check=True)
    print(f"Recorded {target}")


if __name__ == "__main__":
    main()
