"""``python -m menhaden`` is the ``menhaden`` command."""

import sys

from menhaden.cli import main

if __name__ == "__main__":
    sys.exit(main())
