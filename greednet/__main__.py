"""`python -m greednet`."""

import sys

from greednet.cli import main

if __name__ == "__main__":
    sys.exit(main())
