"""Each public name of the core is documented, with an example that runs."""

import doctest
import inspect

import pytest

from hmmtts import hsmm, vtln

NAMES = [(package, name) for package in (hsmm, vtln) for name in package.__all__]


@pytest.mark.parametrize(("package", "name"), [x for x in NAMES if not x[1].isupper()])
def test_its_example_runs(package, name):
    public, runner = getattr(package, name), doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(public, name, inspect.getmodule(public)):
        runner.run(test)
    assert runner.tries and not runner.failures
