"""Functions against variables for systems of high order: python -m benchmarks.high_order [SEEDS].

It writes the figures that the plot in the manual's page on the method is drawn from.
"""

import sys
import time
from pathlib import Path
from statistics import geometric_mean

from sympy_syzint import pdsolve_system
from sympy_syzint.solver.strategies import HINTS
from tests.high_order import high_order_system

METHODS = {
    "conventional": HINTS["conventional"],
    "syzygies without layers": tuple(s for s in HINTS["syzygy_integrate"] if s != "integrate_layers"),
    "syzygy_integrate": HINTS["syzygy_integrate"],
}
SIZES, TIMEOUT = range(4, 11), 30
TABLE = Path(__file__).parents[1] / "docs" / "high_order.tsv"


def measured(seed, size, strategy):
    """The most functions at once, CPU seconds, and whether the run ended early and so counts too little."""
    system, start = high_order_system(seed, size), time.process_time()
    solution = pdsolve_system(*system, strategy=strategy, timeout=TIMEOUT)
    peak = max([1, *(step.unknowns for step in solution.steps)])
    return peak, time.process_time() - start, solution.status == "interrupted" or bool(solution.cut_short)


def main(seeds=12):
    lines = ["method\tvariables\tfunctions\tseconds\tcut short"]
    for method, strategy in METHODS.items():
        for size in SIZES:
            peaks, seconds, cut = zip(*(measured(s, size, strategy) for s in range(seeds)), strict=True)
            lines.append(
                f"{method}\t{size}\t{geometric_mean(peaks):.1f}\t{geometric_mean(seconds):.3f}\t{sum(cut)}"
            )
            print(lines[-1], flush=True)
    TABLE.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
