"""The sections of the catchability page. Each shows results that the notebook has worked out."""

from .annual import show_annual
from .first_screen import show_first_screen
from .published import compare_with_thesis
from .weekly import Sections
