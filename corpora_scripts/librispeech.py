"""LibriSpeech, from https://www.openslr.org/12 (CC BY 4.0).

Give the LibriSpeech folder, or a subset such as train-clean-100. Each subset is a part.
"""

from _command import run

if __name__ == "__main__":
    run(__doc__)
