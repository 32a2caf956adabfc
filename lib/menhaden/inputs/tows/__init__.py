"""Survey tows: the recipes that describe them, and reading them from an agency's files."""
