import pytest


def pytest_itemcollected(item):
    # Readers warn of much; the tests that are about a warning ask for it.
    item.add_marker(pytest.mark.filterwarnings("ignore::hmmtts.errors.InputWarning"))
