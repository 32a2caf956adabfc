"""Moving files into place, holding off signals, and removing local paths."""

import signal
from pathlib import Path

import pytest

from menhaden.pipeline.interrupts import raising_interrupts, uninterrupted
from menhaden.pipeline.staging import move_in, staging_folder
from menhaden.report.local_paths import LocalPaths
from pipeline.tiny import snapshot, write


def test_a_rename_that_fails_half_way_is_undone(tmp_path, monkeypatch):
    new, out = tmp_path / "new", tmp_path / "out"
    for name in ("tables/a.csv", "tables/gone.csv", "page.html"):
        write(out / name, "old")
    for name in ("tables/a.csv", "tables/added.csv", "page.html"):
        write(new / name, "new")
    before, replace = snapshot(out), Path.replace

    def held_open(source, target):
        if target.name == "page.html":
            raise PermissionError(13, "In use", str(target))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", held_open)
    with pytest.raises(PermissionError):
        move_in(new, out, ["tables/gone.csv"], tmp_path / "backup")
    assert snapshot(out) == before


def test_a_killed_runs_staging_is_swept_but_a_live_runs_is_not(tmp_path):
    abandoned = tmp_path / ".menhaden/staging-old"
    write(abandoned / "page.html", "half")
    with staging_folder(tmp_path) as one, staging_folder(tmp_path) as two:
        assert one.exists()
        assert not abandoned.exists()
    assert not one.exists()
    assert not two.exists()


def test_a_signal_waits_for_the_end_of_an_uninterrupted_block():
    steps = []
    with pytest.raises(KeyboardInterrupt), raising_interrupts():
        with uninterrupted():
            signal.raise_signal(signal.SIGTERM)
            steps.append("published")
        steps.append("carried on")
    assert steps == ["published"]


def test_local_paths_go_but_text_that_only_resembles_them_stays():
    paths = LocalPaths({Path("/srv/my stock"): ".", Path("/table"): "data"})
    inside = Path("/srv/my stock").absolute().as_posix()
    assert paths.remove({"text": [f'File "{inside}/a.py"']}) == {"text": ['File "./a.py"']}
    for text in ("</table>", "https://example.org/table", "AAb/table+9", "/tables/x"):
        assert paths.remove(text) == text
