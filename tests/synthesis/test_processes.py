import functools
import os
import threading
import time

import pytest

from hmmtts.errors import InputError
from hmmtts.synthesis.processes import mapped


def test_results_come_in_order_from_this_process_and_another():
    def square(number):
        time.sleep(0.02)
        return number**2, os.getpid()

    with mapped(square, range(6), 2) as results:
        squares, processes = zip(*results, strict=True)
    assert squares == (0, 1, 4, 9, 16, 25)
    assert os.getpid() in processes and len(set(processes)) == 2


def test_a_worker_that_dies_is_an_error_with_a_remedy():
    parent = os.getpid()

    def die(_):
        time.sleep(0.05) if os.getpid() == parent else os._exit(1)

    with pytest.raises(InputError, match="fewer --jobs"), mapped(die, range(4), 2) as results:
        list(results)


def test_the_function_is_pickled_before_any_work_can_change_it():
    threads = []

    class Noting:
        __call__ = staticmethod(abs)

        def __reduce__(self):
            threads.append(threading.current_thread())
            return functools.partial, (abs,)

    with mapped(Noting(), [-1, -2], 2) as results:
        assert threads == [threading.current_thread()]
        assert list(results) == [1, 2]
