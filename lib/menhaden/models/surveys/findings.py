"""What screening can find in a survey's tows. A recipe may accept a finding, by its name."""

from collections.abc import Collection, Mapping

from menhaden.models.result import Check
from menhaden.words import year_list

# By name: what should hold, what follows if it does not, and what to do.
FINDINGS = {
    "losses": (
        "Every year keeps most of its tows and fish",
        "The tows that are left do not stand for the year, so its index is withheld.",
        "To keep its tows, take the covariate out of the formula, or list it under filters.fill",
    ),
    "few_tows": (
        "Every year has enough tows",
        "So few tows say little about a year.",
        "Check that the file is whole, or list the year under filters.without_years",
    ),
    "units": (
        "Effort and covariates keep their units",
        "If the units changed, or the seasons or places sampled, the trend may be false.",
        "Put every year in the same units",
    ),
    "count_code": (
        "No catch is a code for a missing value",
        "It is counted as fish, which raises the index.",
        "If it is a code, give it in the recipe, as in missing: {count: [9999]}",
    ),
    "large_tow": (
        "No year rests on one outsized tow",
        "That year's index is mostly that one tow.",
        "Check the count, or limit it with filters.cap_at",
    ),
    "repeated_rows": (
        "No row of the tow file is repeated",
        "A tow entered twice counts twice, and makes the index look surer than it is.",
        "Remove the copies",
    ),
    "no_zeros": (
        "Tows that caught nothing are in the file",
        "If empty tows were left out, the index is too high there.",
        "Add the empty tows, or give the file of all species with key and species",
    ),
    "species": (
        "The catch is of one species, under one name",
        "Fish are missed or added by mistake, so the index may be wrong.",
        "List each name of the species under species, with a key",
    ),
}
_MOST_SAID = 4


class Finding(Check):
    """A screening check. ``years`` are those at fault, less any that the recipe accepts.

    They are no field, so that a page records it as it does any other check.
    """

    years: tuple[int, ...] = ()


def accepted(name: str, year: int, accept: Collection[str]) -> bool:
    """Whether ``accept`` holds the name alone, or with the year: "large_tow 2009"."""
    return name in accept or f"{name} {year}" in accept


def finding(name: str, found: Mapping[int, str], accept: Collection[str] = ()) -> Check:
    """The check for one of ``FINDINGS``, from a sentence on each year at fault."""
    title, consequence, action = FINDINGS[name]
    open_years = tuple(int(year) for year in sorted(found) if not accepted(name, year, accept))
    said = list(dict.fromkeys(found[year] for year in open_years or sorted(found)))
    detail = " ".join(said[:_MOST_SAID])
    if len(said) > _MOST_SAID:
        detail += f" The years in all: {year_list(open_years or found)}."
    if found:
        detail += f" {consequence}" if open_years else " The recipe accepts this."
    action += f". If the data are right as they are, add {name} to the recipe's accept."
    check = Finding(title, not open_years, detail or "None was found.", action=action, id=name)
    check.years = open_years
    return check
