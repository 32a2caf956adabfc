"""The in-season bulletin's wording, table headings and rules of confidentiality."""
