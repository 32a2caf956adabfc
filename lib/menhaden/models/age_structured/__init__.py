"""The forward-projecting statistical catch-at-age model of Vaughan et al. (2001, Appendix B)."""

from menhaden.models.age_structured.fit import AgeStructuredFit, fit_age_structured
from menhaden.models.age_structured.observations import Fleet, Spreads

__all__ = ["AgeStructuredFit", "Fleet", "Spreads", "fit_age_structured"]
