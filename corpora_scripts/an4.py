"""AN4, from https://github.com/cmusphinx/an4, or any corpus laid out for SphinxTrain.

Give the folder that holds etc/ and wav/. Each .fileids list is a part.
"""

from _command import run

if __name__ == "__main__":
    run(__doc__)
