"""The paper's Table 1 for the c4 system, with this solver."""

import sympy as sp

from benchmarks.measure import first_call
from tests.problem_files import load


def prepare(hint):
    import sympy_syzint  # noqa: F401  (the import is not timed)

    case = load("paper/c4")
    return lambda: case.solve(hint=hint)


def counts(census):
    return "/".join(str(dict(census).get(arguments, 0)) for arguments in (6, 5, 4, 3))


if __name__ == "__main__":
    print("| hint | steps | seconds | terms in the condition | before removal | after removal |")
    print("|---|---|---|---|---|---|")
    for hint in ("groebner_first", "conventional", "syzygy_integrate", "default"):
        seconds, _, solution = first_call(prepare, hint, repeats=5)
        terms = sum(len(sp.Add.make_args(sp.expand(condition))) for condition in solution.conditions)
        before, after = solution.statistics.free_before_removal, solution.statistics.free_after_removal
        print(
            "|",
            " | ".join(
                map(
                    str,
                    (
                        f"`{hint}`",
                        len(solution.steps),
                        f"{seconds:.2f}",
                        terms,
                        counts(before),
                        counts(after),
                    ),
                )
            ),
            "|",
        )
