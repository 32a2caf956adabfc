"""The sections of the catchability page. Each shows results that the notebook has worked out."""

from .annual import show_annual
from .first_screen import show_first_screen
from .weekly import Sections
