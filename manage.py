#!/usr/bin/env python
from waypost.cli import main

if __name__ == "__main__":
    main()
