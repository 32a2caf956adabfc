"""The wording of ``assessment.ipynb``, which runs once for each stock."""

from .board import by_change, by_risk, rebuilding, shares_in_words, unused_interim
from .bridge import bridge_news, bridge_notes, step_names, steps_table
from .data import assumptions, show_indices_from_tows, show_notes, sources
from .diagnostics import (
    DOUBTS,
    RATIOS,
    WEIGHTING,
    best_of,
    findings,
    last_years,
    runs_table,
    weights,
)
from .doubts import doubts
from .first_screen import show_first_screen
from .lengths import show_lengths
from .model import curve_in_words, model_in_words
from .status import limit_names, limits_in_words, other_results, refits_in_words, show_comparison
from .stock_smart import stock_smart
from .terms import f_measure, labels
from .tows import show_tows
