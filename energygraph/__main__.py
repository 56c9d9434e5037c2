"""``python -m energygraph``."""

import sys

from energygraph.cli import main

if __name__ == "__main__":
    sys.exit(main())
