"""LJSpeech, from https://keithito.com/LJ-Speech-Dataset (public domain).

Give the folder that holds metadata.csv and wavs/. The normalised text is used.
"""

from _command import run

if __name__ == "__main__":
    run(__doc__)
