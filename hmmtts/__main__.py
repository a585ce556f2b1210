"""`python -m hmmtts` is the `hmmtts` command."""

from hmmtts.cli.main import main

if __name__ == "__main__":
    main()
