"""`python -m byzsec`."""

import sys

if __name__ == "__main__":
    if not sys.flags.safe_path:  # A `random.py` in the working folder must not replace Python's.
        sys.path.append(sys.path.pop(0))

    from byzsec.cli import main

    main()
