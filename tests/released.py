"""The workspace that release 1.0 gave out, taken from the repository's history."""

import io
import subprocess
import tarfile

import pytest

from support import ROOT

COMMIT = "4c412b5"


def released_files(folder, parts=("notebooks", "params", "data", "Makefile")):
    """Put those parts of the release into ``folder``; skips the test where there is no history."""
    done = subprocess.run(["git", "archive", COMMIT, *parts], cwd=ROOT, capture_output=True)
    if done.returncode:
        pytest.skip(f"commit {COMMIT} is not in this checkout")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            path = folder / member.name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(archive.extractfile(member).read())
    return folder
