"""`python -m byzsec`."""

from byzsec.cli import main

if __name__ == "__main__":
    main()
