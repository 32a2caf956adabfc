"""The sections of the two Atlantic pages. Each shows results that a notebook has worked out."""

from ..stocks.advice import show_changes, show_options, show_retrospective, show_uncertainty
from ..stocks.status import standing
from ..stocks.stock_tables import FULL_F, label_ages, recruits_by_ssb_table
from .age_structured import (
    show_beside_vpa,
    show_fits,
    show_fleets,
    show_misfit,
    show_model_status,
    show_profile,
    show_sensitivity,
)
from .first_screens import show_agreement, show_first_screen, show_methods
from .fishery import show_catch, show_chesapeake, show_sampling, show_weights
from .juvenile_tables import show_juveniles
from .papers_findings import show_papers_verdict, show_printed_juveniles
from .published import compare_production_with_paper, compare_with_paper
from .setup import REDUCTION, WITH_BAIT, Setup
from .surplus import show_production
from .vpa_sections import (
    msy_text,
    show_adopted,
    show_benchmarks,
    show_curves,
    show_evidence,
    show_exploitation,
    show_history,
    show_recruits_and_spawners,
    show_runs,
    show_status,
    show_vpa,
)
