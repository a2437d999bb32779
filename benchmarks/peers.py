"""Completion side by side with the Python peers that are installed: sympy-extras and delierium."""

from importlib import import_module
from importlib.util import find_spec

from benchmarks.measure import first_call
from tests.problem_files import load

# Module and function; each takes equations, unknowns and variables.
PEERS = {
    "sympy-extras": ("sympy_extras.polys.differential.janet", "janet_basis"),
    "delierium": ("delierium.janet_basis", "JanetBasis"),
}
PROBLEMS = [
    *("basics/janet", "lie/kdv", "lie/kp", "lie/monatomic_gas"),
    *("killing/flat3_rank2", "killing/schwarzschild", "multipliers/kdv_order4"),
]
LIMIT = 20


def prepare(tool, name):
    case = load(name)
    if tool in PEERS:
        module, attribute = PEERS[tool]
        function, args, options = getattr(import_module(module), attribute), case[:3], {}
    else:
        function, args, options = (
            getattr(import_module("sympy_syzint"), tool),
            case[:2],
            {"variables": case.variables},
        )

    def task():
        try:
            function(*args, **options)
        except Exception as error:
            return type(error).__name__

    return task


def cell(tool, name):
    run = first_call(prepare, tool, name, repeats=1, limit=LIMIT)
    return f"over {LIMIT}" if run is None else run[2] or f"{run[0]:.3f}"


if __name__ == "__main__":
    tools = [
        "groebner_basis",
        *(t for t, (module, _) in PEERS.items() if find_spec(module.partition(".")[0])),
    ]
    print("| problem |", " | ".join(tools), "|\n" + "|---" * (1 + len(tools)) + "|")
    for name in PROBLEMS:
        print(f"| {name} |", " | ".join(cell(tool, name) for tool in tools), "|", flush=True)
