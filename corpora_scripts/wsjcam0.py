"""WSJCAM0, British English, licensed from the Linguistic Data Consortium as LDC95S24.

Give the folder that holds data/primary_microphone, or the discs. The part "train" is si_tr;
"test" is si_dt, si_et_1 and si_et_2.
"""

from _command import run

if __name__ == "__main__":
    run(__doc__, part="train")
