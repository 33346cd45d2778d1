"""`python -m nonpar_cas`."""

from nonpar_cas.cli import main

if __name__ == "__main__":
    main()
