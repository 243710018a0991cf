#!/usr/bin/env python
"""The same as the installed `invup` command."""

from invup.runtime.cli import main

if __name__ == "__main__":
    main()
