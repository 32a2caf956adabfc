"""The cores that a bootstrap or an ensemble may use."""

import os

from joblib import effective_n_jobs


def cores(jobs: int | None) -> int:
    """How many cores to use: ``jobs``, or else MENHADEN_JOBS, or else 1."""
    return int(effective_n_jobs(jobs or int(os.environ.get("MENHADEN_JOBS", "1"))))
