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
