"""`python -m phical`, for where the `phical` script is not on the path."""

from phical.cli.startup import script

if __name__ == "__main__":
    script()
