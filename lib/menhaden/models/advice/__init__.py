"""From an assessment to a decision: revisions, uncertainty and catch options."""
