"""VCTK 0.80 or 0.92, from the University of Edinburgh's DataShare.

Give the folder that holds txt/ and speaker-info.txt. Of 0.92's two microphones, mic1 is used.
"""

from _command import run

if __name__ == "__main__":
    run(__doc__)
