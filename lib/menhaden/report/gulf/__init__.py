"""The sections of the Gulf page. Each shows results that the notebook has worked out."""
