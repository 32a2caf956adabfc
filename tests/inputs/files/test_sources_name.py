import pytest

from menhaden.inputs.files.folder import DataFolder


@pytest.mark.parametrize("name", ["sources.yaml", "sources.yml.txt", "Sources.YML"])
def test_simulated_data_cannot_hide_behind_a_misnamed_sources_file(tmp_path, name):
    (tmp_path / "catch.csv").write_text("year\n2000\n")
    (tmp_path / name).write_text("catch.csv:\n  kind: simulated\n")
    folder = DataFolder(tmp_path)
    # A file system that ignores case reads the last one.
    assert folder.is_simulated("catch") or f"is named {name}" in folder.problems[0]
