"""Fisheries stock-assessment models and reports: ``import menhaden as mh``.

``__init__.pyi`` lists the public API. Each name loads on first use, so that the command starts
without importing the scientific stack.
"""

import lazy_loader

from menhaden._released import modules as _old_modules

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
_old_modules.serve()
