from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from hmmtts.synthesis.threads import on_one_thread


def fewest_threads():
    return min(pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas")


def test_the_callers_threads_come_back_between_blocks_even_when_speakers_overlap():
    with threadpool_limits(2):
        outside = fewest_threads()
        inner = on_one_thread(fewest_threads() for _ in range(2))
        for during in on_one_thread((count, fewest_threads()) for count in inner):
            assert during == (1, 1)
            assert fewest_threads() == outside


@pytest.fixture
def two_threads():
    """Give BLAS two threads. Leaving the `with` block lets other threads set the limit again."""

    def start_with(count):
        threadpool_limits(count, "blas")
        with threadpool_limits():
            return fewest_threads()

    before = fewest_threads()
    yield start_with(2)
    start_with(before)


def speak(meanwhile=lambda: None):
    """Return the count of threads at the end of a block."""
    return next(on_one_thread((meanwhile(), fewest_threads()) for _ in range(1)))[1]


def test_any_thread_gets_the_limit(two_threads):
    with ThreadPoolExecutor(1) as pool:
        assert [speak(), pool.submit(speak).result(), speak()] == [1, 1, 1]
    assert fewest_threads() == two_threads


def test_a_thread_that_came_second_and_leaves_last_gives_the_threads_back(two_threads):
    came, first_left, second = Event(), Event(), []
    with ThreadPoolExecutor(1) as pool:

        def let_another_in():
            second.append(pool.submit(speak, lambda: (came.set(), first_left.wait())))
            came.wait()

        speak(let_another_in)
        first_left.set()
        assert second[0].result() == 1
    assert fewest_threads() == two_threads
