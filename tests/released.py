"""What each release gave out, taken from the repository's history."""

import io
import subprocess
import tarfile

import pytest

from support import ROOT

RELEASES = {"1.0": "4c412b5", "1.1": "2a1a250"}


def released_files(release, folder, parts=("notebooks", "params", "data", "Makefile")):
    """Put those parts of the release into ``folder``; skips the test where there is no history."""
    commit = RELEASES[release]
    done = subprocess.run(["git", "archive", commit, *parts], cwd=ROOT, capture_output=True)
    if done.returncode:
        pytest.skip(f"commit {commit} is not in this checkout")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            path = folder / member.name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(archive.extractfile(member).read())
    return folder
