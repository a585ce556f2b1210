"""WSJ1 (CSR-II), licensed from the Linguistic Data Consortium as LDC94S13A or LDC94S13B.

Give the folder that holds the discs 13-1.1 to 13-34.1, or a merged copy. With WSJ0's discs in
it too, the part "train" is SI-284; "test" is the development and evaluation speakers.
"""

from _command import run

if __name__ == "__main__":
    run(__doc__, part="train")
