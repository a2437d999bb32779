"""Looks for wrong answers and false verdicts among seeded problems with awkward coefficients.

    python -m benchmarks.hunt FIRST LAST [TIMEOUT]
    python -m benchmarks.hunt --applications FIRST LAST

Each problem runs in a process of its own, so that a crash or a hang is counted too. So does a solve that
overruns its timeout by more than a fifth and half a second. With `--applications`, the seeds take turns at
the checks in `tests/second_opinions.py` instead.
"""

from __future__ import annotations

import multiprocessing
import sys
import traceback
from collections import Counter
from multiprocessing.connection import Connection
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

from awkward import faults
from second_opinions import CHECKS

_PATIENCE = 60  # times the timeout, for the solve, its proof and all special values


def _work(seed: int, timeout: float, pipe: Connection, applications: bool) -> None:
    try:
        if applications:
            check = CHECKS[seed % len(CHECKS)]
            pipe.send((check(seed // len(CHECKS)), check.__name__.removesuffix("_faults")))
            return
        seconds: list[float] = []
        found, outcome = faults(seed, timeout, seconds.append)
        late = [f"it took {s:.2f} s" for s in seconds if s > 1.2 * timeout + 0.5]
        pipe.send((found + late, outcome))
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        pipe.send(([f"{error!r} in {Path(place.filename).name}:{place.lineno}"], "raised"))


def run(seed: int, timeout: float, applications: bool) -> tuple[list[str], str]:
    ours, theirs = multiprocessing.Pipe(duplex=False)
    worker = multiprocessing.get_context("fork").Process(
        target=_work, args=(seed, timeout, theirs, applications)
    )
    worker.start()
    theirs.close()
    try:
        return ours.recv() if ours.poll(_PATIENCE * timeout) else (["no end"], "hung")
    except EOFError:
        return ["the process died"], "died"
    finally:
        worker.kill()
        worker.join()


def main() -> int:
    applications = "--applications" in sys.argv
    arguments = [argument for argument in sys.argv[1:] if argument != "--applications"]
    first, last = map(int, arguments[:2])
    timeout = float(arguments[2]) if arguments[2:] else 0.5
    for seed in range(1, 20):  # SymPy imports much of itself only when it is needed
        faults(seed, timeout)
    outcomes: Counter[str] = Counter()
    failed = 0
    for seed in range(first, last):
        found, outcome = run(seed, timeout, applications)
        outcomes[outcome] += 1
        failed += bool(found)
        for fault in found[:1]:
            print(f"seed {seed}: {fault[:400]}", flush=True)
    for outcome, count in outcomes.most_common():
        print(f"{count:6} {outcome}")
    print(f"{failed} of {last - first} with a fault")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
