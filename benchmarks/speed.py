"""Time and peak memory on every problem, beside CRACK's recorded times, and the growth on families."""

import os
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory

import sympy as sp

from benchmarks.measure import calibration, first_call
from tests.problem_files import NAMES, load


def problem(name):
    import sympy_syzint  # noqa: F401  (the import is not timed)

    case = load(name)
    return lambda: case.solve(timeout=100).status


def killing(dimension, rank):
    from sympy_syzint import killing_tensors

    return lambda: killing_tensors(sp.eye(dimension), sp.symbols(f"x:{dimension}"), rank=rank).dimension


def kdv(order):
    from sympy_syzint import conservation_laws

    t, x = sp.symbols("t x")
    u = sp.Function("u")(t, x)
    return lambda: conservation_laws(u.diff(t) + u * u.diff(x) + u.diff(x, 3), order=order).dimension


def copies(count):
    from sympy_syzint import pdsolve_system

    case = load("killing/minkowski")
    names = [{u: sp.Function(f"{u.name}_{k}")(*u.args) for u in case.unknowns} for k in range(count)]
    equations = [e.xreplace(renamed) for renamed in names for e in case.equations]
    return lambda: len(pdsolve_system(equations).free)


def redundant(count):
    from sympy_syzint import pdsolve_system

    case = load("killing/minkowski")
    e, v = case.equations, case.variables
    extra = [(k + 1) * e[k % 10].diff(v[k % 4]) + v[k % 3] * e[k % 7] for k in range(count)]
    return lambda: len(pdsolve_system(e + extra).free)


def import_seconds():
    script = (
        "import sympy, time; s = time.process_time(); import sympy_syzint; print(time.process_time() - s)"
    )
    with TemporaryDirectory() as cache:  # with bytecode, as an installed package has
        env = os.environ | {"PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
        return min(float(subprocess.check_output([sys.executable, "-c", script], env=env)) for _ in range(5))


def main():
    lines = (Path(__file__).parent / "crack_times.tsv").read_text().splitlines()
    crack = {name: rest for name, *rest in (line.split("\t") for line in lines if not line.startswith("#"))}
    scale, ratios = calibration() / 0.1, []
    print("| problem | status | seconds | MB | CRACK |\n|---|---|---|---|---|")
    for name in (name for name in NAMES if all(part in name for part in sys.argv[1:])):
        seconds, peak, status = first_call(problem, name)
        outcome, recorded = crack[name]
        theirs = f"{float(recorded) * scale:.3f} s, {outcome}" if recorded else outcome
        if outcome in ("ok", "bloated") and float(recorded) >= 0.1:
            ratios.append(float(recorded) * scale / seconds)
        print(f"| {name} | {status} | {seconds:.3f} | {peak:.0f} | {theirs} |", flush=True)
    if ratios:
        print(
            f"\n{geometric_mean(ratios):.1f} times CRACK's speed on {len(ratios)}, at worst {min(ratios):.1f}"
        )
    print(
        f"the import adds {import_seconds():.3f} s to SymPy's\n"
        "\n| family | free items | seconds | MB |\n|---|---|---|---|"
    )
    families = [(killing, d, r) for d, r in ((3, 2), (4, 2), (5, 2), (3, 3), (4, 3), (3, 4))]
    families += [(kdv, order) for order in (2, 4, 6)] + [
        (copies, 10),
        (copies, 100),
        (redundant, 200),
        (redundant, 2000),
    ]
    for prepare, *args in families:
        seconds, peak, size = first_call(prepare, *args, repeats=2)
        print(
            f"| {prepare.__name__}({', '.join(map(str, args))}) | {size} | {seconds:.2f} | {peak:.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
