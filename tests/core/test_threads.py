"""The pool does each job once, on no more threads than it was given."""

import gc
import threading
import time

import pytest

from greednet.core.threads import ThreadPool, allowed_threads, count_threads, obeys_n_jobs


@pytest.mark.parametrize("n_threads", [1, 2, 5])
def test_each_job_runs_once_within_the_limit(n_threads):
    done, threads = [], set()

    def note(item):
        threads.add(threading.get_ident())
        time.sleep(0)
        done.append(item)
        return -item

    with ThreadPool(n_threads) as pool:
        for count in [1, 2, 3, 9] * 50:
            pool.run(note, count)
            assert pool.map(note, range(count)) == [-item for item in range(count)]
            assert sorted(done) == sorted([*range(count)] * 2)
            done.clear()
        assert pool.map(note, []) == []
        pool.deal(lambda share, *piece: done.append(piece), 1e6)
    begins, ends = zip(*sorted(done), strict=True)
    assert (*begins, 1.0) == (0.0, *ends)
    assert len(threads) <= n_threads


def test_shares_run_at_the_same_time_even_within_a_submitted_job():
    meeting = threading.Barrier(3, timeout=20)
    with ThreadPool(3) as pool:
        assert sorted(pool.submit(pool.map, lambda _: meeting.wait(), "abc").result()) == [0, 1, 2]


def test_a_failure_reaches_the_caller_and_the_pool_goes_on():
    with ThreadPool(2) as pool:
        with pytest.raises(ZeroDivisionError):
            pool.run(lambda share: 1 / (1 - share), 2)
        with pytest.raises(ZeroDivisionError):
            pool.submit(divmod, 1, 0).result()
        assert pool.map(abs, [-1, -2]) == [1, 2]


def test_a_forgotten_pool_leaves_no_thread():
    pool = ThreadPool(3)
    pool.run(abs, 3)
    threads = list(pool._threads)
    del pool
    gc.collect()
    for thread in threads:
        thread.join(20)
    assert [thread.is_alive() for thread in threads] == [False, False]


def test_n_jobs_holds_for_the_length_of_a_call():
    size = obeys_n_jobs(lambda n_jobs=-1: ThreadPool().n_threads)
    assert [size(n_jobs=7), size(n_jobs=None)] == [7, 1]
    assert size() == allowed_threads() == count_threads(-1)
