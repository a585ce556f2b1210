"""WSJ0 (CSR-I), licensed from the Linguistic Data Consortium as LDC93S6A or LDC93S6B.

Give the folder that holds the discs 11-1.1 to 11-15.1, or a merged copy. The part "train" is
SI-84; "test" is the development and evaluation speakers.
"""

from _command import run

if __name__ == "__main__":
    run(__doc__, part="train")
