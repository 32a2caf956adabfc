"""From parameter files and ``--set`` to checked parameters."""
