"""A Kaldi data folder, as a Kaldi, ESPnet or Lhotse recipe leaves it.

Give the folder that holds wav.scp and text, or data/ for all of them. No command is run.
"""

from _command import run

if __name__ == "__main__":
    run(__doc__)
