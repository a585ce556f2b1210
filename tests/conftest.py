import os
import shutil
import signal
from pathlib import Path

import pytest

import hmmtts
from hmmtts.kernels import kernels_for

SHARED = Path(__file__).resolve().parents[2] / "shared"

# As in the command line, whose results the tests compare bit for bit. NumPy is not imported yet.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

# A shell's background job ignores SIGINT, and the commands that the tests start would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
if hasattr(signal, "SIGHUP"):  # the same under nohup
    signal.signal(signal.SIGHUP, signal.SIG_DFL)


@pytest.fixture(scope="session")
def shared():
    """The folder of real corpora and sample files beside the checkout."""
    if not (SHARED / "corpora").is_dir():
        pytest.skip("needs the real corpora and samples in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def peer():
    """Find one of Debian's speech programs by name, or skip."""

    def find(program):
        return shutil.which(program) or pytest.skip(f"needs {program} on the PATH")

    return find


@pytest.fixture(scope="session")
def average():
    return hmmtts.load("average")


@pytest.fixture(params=["numpy", "compiled"])
def either_form(request):
    """Run a test with each form of the inner loops."""
    with kernels_for(1 if request.param == "numpy" else 1e6):
        yield
