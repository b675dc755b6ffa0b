#!/usr/bin/env python3
"""The same commands as `pvops`."""

import sys

from pvops.cli import main

if __name__ == "__main__":
    sys.exit(main())
