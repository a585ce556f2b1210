"""CMU ARCTIC, from http://festvox.org/cmu_arctic, or any festvox voice's folder.

Give one speaker's folder, such as cmu_us_slt_arctic, or a folder of several.
"""

from _command import run

if __name__ == "__main__":
    run(__doc__)
