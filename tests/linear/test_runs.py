"""Control of long runs, display, pickling, and independence of processes and threads."""

import dataclasses
import logging
import os
import pickle
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest
import sympy as sp
from problem_files import load
from support import a, assert_proved, functions, is_zero, x, y

from sympy_syzint import InputError, SolveInterrupted, Symmetries, pdsolve_system
from sympy_syzint.budget import Budget, OutOfTime
from sympy_syzint.printing.display import Displayed, plain_text
from sympy_syzint.reading.coefficients import coefficient
from sympy_syzint.solver.trial import Trial

SAMPLE = [
    "paper/introductory",
    "basics/wave",
    "basics/given_function",
    "lie/black_scholes",
    "killing/sphere",
    "basics/no_potential",
]


def solve_named(name):
    return load(name).solve()


@pytest.mark.parametrize("steps", [0, 1, 4, 9])
def test_max_steps(steps):
    solution = load("killing/schwarzschild").solve(max_steps=steps)
    assert (solution.status, len(solution.steps)) == ("interrupted", steps)
    assert_proved(solution)


def test_a_timeout_returns_an_equivalent_system():
    case = load("lie/kdv")
    assert_proved(at_once := case.solve(timeout=0))
    midway = case.solve(timeout=0.5, progress=lambda step: time.sleep(0.3))
    assert at_once.status == midway.status == "interrupted"
    assert_proved(midway)


def test_the_deadline_stops_sympy_outside_the_main_thread():
    def endless():
        while True:
            sp.expand((x + sp.Dummy()) ** 2)

    with ThreadPoolExecutor(1) as pool:
        assert isinstance(pool.submit(Budget(0.05).call_sympy, endless, 10**12).exception(), OutOfTime)
        assert pool.submit(Budget().call_sympy, endless, 10_000).result() is None


def test_ctrl_c_keeps_the_partial_result():
    seen = []

    def press(step):
        seen.append(step)
        if len(seen) == 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        load("lie/heat").solve(progress=press)
    assert isinstance(caught.value, SolveInterrupted)
    partial = caught.value.partial
    assert (partial.status, list(partial.steps)) == ("interrupted", seen)
    assert_proved(partial)


def test_nothing_is_printed_unasked_and_steps_are_logged(capsys, caplog):
    seen = []
    with caplog.at_level(logging.DEBUG, "sympy_syzint"):
        solution = load("paper/separable").solve(progress=seen.append)
    assert capsys.readouterr() == ("", "")
    assert seen == list(solution.steps)
    assert caplog.messages == list(map(str, seen))


def test_the_live_line(capsys):
    load("paper/separable").solve(progress=True)
    assert "0 equations, 0 unknowns" in capsys.readouterr().err


def test_every_display_shows_conditions_and_assumptions():
    u = functions("u", x, y)
    solution = pdsolve_system(a * (u.diff(y) - u.diff(x, 2)), u)
    for text in (
        str(solution),
        sp.sstr(solution),
        sp.pretty(solution),
        sp.latex(solution),
        solution._repr_latex_(),
    ):
        assert text.index("u") < text.index("where") < text.index("assuming")
    assert "no solution" in sp.pretty(load("basics/no_potential").solve())
    assert "f,xyz" in str(load("paper/introductory").solve().steps)


def test_members_of_the_result():
    case = load("killing/plane_polar")
    solution = case.solve()
    first = case.unknowns[0]
    assert list(solution) == [sp.Eq(u, solution[u]) for u in case.unknowns]
    assert solution[first.func] == solution.values[first]
    assert [str(item) for item in solution.free] == ["C1", "C2", "C3"]
    generators = solution.basis()
    assert is_zero(
        sum(k * g[first] for k, g in zip(solution.free, generators, strict=True)) - solution[first]
    )
    assert all(is_zero(e.subs(g)) for g in generators for e in case.equations)
    with pytest.raises(dataclasses.FrozenInstanceError):
        solution.status = "partial"
    with pytest.raises(TypeError):
        solution.values[first] = 0


def test_constants_tied_by_a_condition_give_no_basis():
    u = functions("u", x, y)
    with pytest.raises(InputError, match="tie"):
        pdsolve_system(u.diff(y) - u.diff(x, 2) - a, [u, a], max_steps=0).basis()


def test_results_survive_a_process_pool():
    with ProcessPoolExecutor(2) as pool:
        remote = list(pool.map(solve_named, SAMPLE))
    for name, solution in zip(SAMPLE, remote, strict=True):
        local = solve_named(name)
        assert (solution, solution.steps, hash(solution)) == (local, local.steps, hash(local))
        assert_proved(pickle.loads(pickle.dumps(solution)))


STORED = Path(__file__).parent.parent / "stored"


def test_results_pickled_with_the_first_release_still_open():
    for result, text in pickle.loads((STORED / "results-0.1.pickle").read_bytes()):
        # That release printed the same lines, with derivatives as SymPy writes them.
        assert (result._text(plain_text) if isinstance(result, Displayed) else repr(result)) == text
        assert repr(result)
        assert not hasattr(result, "verify") or result.verify()


def test_results_pickled_with_the_second_release_still_open():
    stored = [
        entry for path in sorted(STORED.glob("results-0.2*")) for entry in pickle.loads(path.read_bytes())
    ]
    for result, text in stored:
        assert repr(result) == text
        assert not hasattr(result, "verify") or result.verify()
    symmetries = next(result for result, _ in stored if isinstance(result, Symmetries))
    assert [case.dimension for case in symmetries.cases()] == [4, 5, sp.oo]


def test_threads_agree_with_serial_solves():
    cases = [load(name) for name in SAMPLE * 3]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda case: case.solve(), cases)) == [case.solve() for case in cases]


@pytest.mark.slow
def test_output_does_not_depend_on_the_hash_seed():
    names = [*SAMPLE, "paper/c4", "killing/kerr", "reported/four_vector_fields_seven_variables"]
    script = f"from problem_files import load\nfor n in {names}:\n s = load(n).solve(); print(s, s.steps)"
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", script],
            cwd=Path(__file__).parent.parent,
            env={**os.environ, "PYTHONHASHSEED": seed},
        )
        for seed in ("0", "1", "42")
    }
    assert len(outputs) == 1


def test_a_run_that_stops_within_a_change_of_variables_leaves_none_of_ours(monkeypatch):
    p, q, k = sp.symbols("p q k")
    w = sp.Function("w")(p, q)

    def stop(trial):
        field = trial.system.field
        new = field.variables[trial.changes[-1].new].expr
        field.assume(coefficient(field, sp.gamma(k * new) - 2).num)
        raise OutOfTime

    monkeypatch.setattr(Trial, "commit", stop)
    solution = pdsolve_system(w.diff(p) + k * q * w.diff(q))
    assert solution.status == "interrupted"
    assert not sp.Tuple(*solution.nonzero, *solution.conditions).atoms(sp.Dummy)
