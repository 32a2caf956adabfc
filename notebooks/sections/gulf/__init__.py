"""The sections of the Gulf page. Each shows results that the notebook has worked out."""

from ..stocks.advice import show_changes, show_options, show_retrospective, show_uncertainty
from ..stocks.standing import show_evidence
from .correlates import juvenile_index, show_correlates
from .fishery import show_catch, show_fleet, show_growth, show_weights
from .mortality_runs import fitted_runs, label
from .population import (
    show_estimates,
    show_exploitation,
    show_f_and_recruits,
    show_fit,
    show_spawners,
    show_vpa,
)
from .production_input import production_series
from .productivity import show_benchmarks, show_by_year, show_ricker
from .published import compare_with_paper
from .surplus import show_effort, show_logistic, show_prodfit
from .verdict import show_first_screen, show_scatter, show_status
