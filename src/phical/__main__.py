"""`python -m phical`, for where the `phical` script is not on the path."""

import sys

from phical.cli import main

if __name__ == "__main__":
    sys.exit(main())
