"""From a command to published pages: checking, running, caching and verifying."""
