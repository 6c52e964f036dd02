"""`python -m lawlermoore`."""

import sys

from lawlermoore._cli import main

if __name__ == "__main__":
    sys.exit(main())
