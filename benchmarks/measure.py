"""Timing in fresh processes. Run the benchmarks from the project's root, as `python -m benchmarks.NAME`."""

import multiprocessing
import resource
import sys
import time


def _child(connection, prepare, args):
    task = prepare(*args)
    start = time.process_time()
    result = task()
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    connection.send((seconds, peak, result))


def first_call(prepare, *args, repeats=3, limit=120):
    """CPU seconds, peak MB and result of `prepare(*args)()`, best of fresh processes; None if too slow."""
    context, runs = multiprocessing.get_context("spawn"), []
    for _ in range(repeats):
        ours, theirs = context.Pipe(duplex=False)
        process = context.Process(target=_child, args=(theirs, prepare, args))
        process.start()
        theirs.close()
        try:
            if not ours.poll(limit):
                return None
            runs.append(ours.recv())
        finally:
            process.kill()
            process.join()
        if runs[-1][0] > 3:
            break
    return min(runs, key=lambda run: run[0])


def calibration():
    """CPU seconds for 500,000 dictionary updates: the unit in which CRACK's times were recorded."""

    def once():
        start, sums = time.process_time(), {}
        for k in range(500_000):
            cell = (k % 1009, k % 7)
            sums[cell] = sums.get(cell, 0) + k * k
        return time.process_time() - start

    return min(once() for _ in range(5))
