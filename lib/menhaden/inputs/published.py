"""Which of a paper's printed values a workspace scores."""

from pathlib import Path

import pandas as pd

from menhaden.workspace import Workspace


def published_ids(page: str, params_dir: str | Path | None = None) -> set[str]:
    """The ids in ``params/published/PAGE.csv``, without the page. An older file lists fewer."""
    path = Workspace.find(Path.cwd(), params=params_dir).published / f"{page}.csv"
    table = pd.read_csv(path, usecols=lambda name: name == "id") if path.is_file() else {}
    return {str(name).split(".", 1)[-1] for name in table.get("id", ())}
