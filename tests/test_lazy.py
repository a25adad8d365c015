import threading
from concurrent.futures import ThreadPoolExecutor

from rcm.base.lazy import cached_property

# Only a test that fails waits this long.
PATIENCE = 20


class Slow:
    def __init__(self, barrier):
        self.barrier = barrier
        self.calls = 0

    @cached_property
    def value(self):
        self.calls += 1
        self.barrier.wait(PATIENCE)
        return object()


def values_at_once(first, second):
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(lambda slow: slow.value, (first, second)))


def test_a_value_is_computed_once():
    slow = Slow(threading.Barrier(1))
    assert slow.value is slow.value
    assert slow.calls == 1


def test_one_instance_does_not_wait_for_another():
    both_computing = threading.Barrier(2)
    first, second = values_at_once(Slow(both_computing), Slow(both_computing))
    assert first is not second


def test_threads_that_compute_at_once_share_one_result():
    slow = Slow(threading.Barrier(2))
    first, second = values_at_once(slow, slow)
    assert first is second is slow.value
