import pytest

from hmmtts.voice.storage import load_voice


@pytest.fixture(scope="session")
def average():
    return load_voice("average")
