"""What the proof of an answer costs, beside finding it."""

from statistics import median

from benchmarks.measure import first_call
from benchmarks.speed import problem
from tests.problem_files import NAMES, load


def proof(name):
    solution = load(name).solve()
    return lambda: bool(solution.verify())


def main():
    print("| problem | proved | solve | verify |\n|---|---|---|---|")
    ratios = []
    for name in NAMES:
        solving = first_call(problem, name, repeats=2)[0]
        proving, _, proved = first_call(proof, name, repeats=2)
        ratios.append(proving / solving)
        print(f"| {name} | {proved} | {solving:.3f} | {proving:.3f} |", flush=True)
    print(f"\nverify takes {median(ratios):.1f} times the solve as a median, and {max(ratios):.1f} at worst")


if __name__ == "__main__":
    main()
