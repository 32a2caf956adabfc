"""Twenty years of the Gulf report in one run, against twenty times the run of one."""

import sys
from tempfile import TemporaryDirectory

from bench_suite import JOBS, measure


def seconds(years: str) -> float:
    with TemporaryDirectory() as out:
        options = ("--only", "gulf", "--jobs", str(JOBS), "--set", "bootstrap=100", "--out", out)
        return measure("-P", "-m", "menhaden", "report", years, *options)[0]


def main() -> int:
    one, twenty = seconds("1990"), seconds("1981-2000")
    met = twenty < 20 * one
    print(f"One year {one:.1f} s, twenty {twenty:.1f} s: {twenty / one:.1f} times", end=" ")
    print(f"(under 20: {'met' if met else 'MISSED'})")
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
