"""The sections of the survey page. Each shows results that the notebook has worked out."""

from .sections import (
    show_agreement,
    show_coastwide,
    show_first_screen,
    show_overview,
    show_pool,
    show_survey,
)
