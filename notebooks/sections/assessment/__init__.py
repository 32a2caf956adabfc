"""The wording and tables of ``assessment.ipynb``, which runs once for each stock."""

from .data import show_data, show_indices_from_tows
from .diagnostics import show_fit, show_forms, show_hindcast, show_profile, show_retrospective
from .first_screen import show_first_screen
from .status import show_comparison, show_limits, show_options, show_status, show_uncertainty
from .terms import labels
