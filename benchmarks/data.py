"""Judges the seeded problems with data: python -m benchmarks.data FIRST LAST [PROCESSES]."""

import signal
import sys
import time
import warnings
from collections import Counter
from multiprocessing import Pool
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from data_problems import Verdict, verdict

TIMEOUT, JUDGE_SECONDS = 30, 20


def stop(*_):
    raise TimeoutError


def judged(seed):
    warnings.simplefilter("ignore")
    signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, TIMEOUT + JUDGE_SECONDS)
    start = time.process_time()
    try:
        found = verdict(seed, TIMEOUT)
    except TimeoutError:
        found = Verdict("any", "unsure")
    except Exception as error:
        found = Verdict("any", f"CRASH: {error!r}"[:300])
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    return seed, found._replace(problem=str(found.problem)), time.process_time() - start


def main(first, last, processes=1):
    outcomes, regular = Counter(), Counter()
    with Pool(processes, maxtasksperchild=100) as pool:
        for seed, found, seconds in pool.imap_unordered(judged, range(first, last)):
            outcomes[found.kind, found.outcome.split(":")[0]] += 1
            regular[found.outcome != "open"] += found.counts
            if (
                found.outcome != "right"
                and (found.outcome != "open" or found.counts or "u(" in found.problem)
            ) or seconds > 10:
                print(
                    seed,
                    found.kind,
                    found.outcome,
                    f"{found.seconds:.1f} of {seconds:.1f} s",
                    found.problem,
                    flush=True,
                )
    for (kind, outcome), count in sorted(outcomes.items()):
        print(f"{kind:12} {outcome:8} {count}")
    print(f"Of {regular.total()} ODEs whose general solution is found, {regular[True]} are decided.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
