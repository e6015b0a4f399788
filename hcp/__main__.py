"""`python -m hcp` is the `hcp` command."""

from hcp.cli import main

if __name__ == "__main__":
    main()
