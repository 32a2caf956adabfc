"""The sections of the in-season bulletin. Each shows results that the notebook has worked out."""

from .bulletin import about_prior
from .fish import show_catch_lengths, show_condition, show_trawl_lengths
from .published import compare_with_paper
from .sections import Sections
