"""A build reads and hashes each input once, and still sees every change."""

import hashlib
import os
import time
from unittest import mock

import pytest

import menhaden as mh
from menhaden import hashing
from menhaden.inputs import handover
from menhaden.inputs.loading import load_report
from menhaden.workspace import Workspace
from pipeline.tiny import add_report, menhaden, report_cells
from support import ROOT

BUNDLED = Workspace.at(ROOT)


@pytest.mark.parametrize("name", ["atlantic", "catchability", "gulf", "narragansett", "surveys"])
def test_checked_inputs_serve_only_the_same_question(name, tmp_path, monkeypatch):
    loaded = load_report(name, 2007, BUNDLED.data, BUNDLED.params)
    handover.leave(tmp_path, loaded, 2007, BUNDLED)
    monkeypatch.setenv(handover.VARIABLE, str(tmp_path))
    with mock.patch("menhaden.report.page.load_report", return_value=loaded) as load:
        report = mh.Report(name, 2007, BUNDLED.data, BUNDLED.params)
        assert (report.assume(), report.folder.sources) == (loaded.params, loaded.folder.sources)
        assert load.call_count == 0
        report.assume(seed=2)
        mh.Report(name, 2006, BUNDLED.data, BUNDLED.params)
        mh.Report(name, 2007, tmp_path, BUNDLED.params)
        mh.Report(name, 2007, BUNDLED.data, tmp_path)
        assert load.call_count == 4


def test_a_kernel_does_not_load_what_the_build_has_checked(tmp_path):
    forbid = "import menhaden.report.page\nmenhaden.report.page.load_report = None"
    add_report(tmp_path, "cod", [forbid, *report_cells("cod")])
    done = menhaden(tmp_path, "report", 2007)
    assert done.returncode == 0, done.stderr


def test_a_file_is_hashed_again_only_if_it_may_have_changed(tmp_path, monkeypatch):
    path = tmp_path / "catch.csv"
    path.write_bytes(b"1")
    with mock.patch("hashlib.file_digest", wraps=hashlib.file_digest) as read:
        monkeypatch.setattr(time, "time_ns", lambda: path.stat().st_ctime_ns)
        assert hashing.sha256(path) == hashing.sha256(path)
        assert read.call_count == 2
        monkeypatch.setattr(time, "time_ns", lambda: path.stat().st_ctime_ns + 10**10)
        assert hashing.sha256(path) == hashing.sha256(path)
        assert read.call_count == 3
    path.write_bytes(b"2")
    os.utime(path, (0, 0))
    assert hashing.sha256(path) == hashlib.sha256(b"2").hexdigest()
