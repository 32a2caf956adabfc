"""The wording, tables and confidentiality rules of the in-season bulletin."""
