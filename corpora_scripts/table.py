"""A CSV or TSV table of your own, with the columns audio, text and speaker.

Give the table, or its folder if recordings that it does not list should be reported.
"""

from _command import run

if __name__ == "__main__":
    run(__doc__)
