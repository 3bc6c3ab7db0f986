"""Run the command line as `python -m consam`."""

import sys

from consam.cli import main

if __name__ == "__main__":
    sys.exit(main())
