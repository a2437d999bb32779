"""The paper's examples come out as in the paper."""

import random

import pytest
import sympy as sp
from problem_files import load
from support import assert_proved, census, functions, is_zero, step_names, t, x, y, z

from sympy_syzint import (
    checkpdesol_system,
    divergence_form,
    divint,
    pdsolve_system,
    syzygies,
    syzygy_integrate,
)

HINTS = ["default", "groebner_first", "conventional", "syzygy_integrate"]
SYZYGIES_FIRST = [
    *("separate", "substitute_short", "drop_redundant", "integrate_syzygy", "reduce"),
    *("eliminate", "integrate_monomial", "integrate_exact"),
]


@pytest.mark.parametrize("hint", ["default", "syzygy_integrate"])
def test_introductory_takes_four_syzygy_integrations_and_one_conventional(hint):
    solution = load("paper/introductory").solve(hint=hint)
    integrations = [name for name in step_names(solution) if name.startswith("integrate")]
    assert integrations == ["integrate_syzygy"] * 4 + ["integrate_exact"]
    assert sorted(map(str, (item.args for item in solution.free))) == ["(x, z)"] + ["(y,)"] * 4
    assert len(solution.conditions) == 1
    assert solution.statistics.free_before_removal == solution.statistics.free_after_removal
    assert_proved(solution)


def test_conventional_integration_brings_redundant_functions_that_are_removed():
    solution = load("paper/introductory").solve(hint="conventional")
    assert "separate_indirectly" in step_names(solution)
    assert dict(solution.statistics.free_before_removal)[1] > 4
    assert census(solution) == {2: 1, 1: 4}
    assert_proved(solution)


def test_section_2_line_by_line():
    f = functions("f", x, y, z)
    e1, e2 = functions("e1 e2", x, y, z)
    equations = {e1: f.diff(y, z, z), e2: f.diff(x, 2) + f.diff(z)}
    (syzygy,) = syzygies(equations)
    assert sp.cancel(syzygy / (e2.diff(y, z, z) - e1.diff(x, 2) - e1.diff(z))) in (1, -1)
    assert set(divergence_form(syzygy)) == {x, z}
    for leader in (f.diff(x, y, z), f.diff(x, x, y), f.diff(x, y), f.diff(y)):
        step = syzygy_integrate(equations, syzygy=syzygy)
        ((_, integral),) = step.integrals.items()
        assert [c.args for c in step.functions] == [(y,)]
        assert integral.coeff(leader) != 0 or integral.coeff(f.diff(y, z)) != 0
        assert step.useful
        assert len(step.redundant) == 1
        equations, (syzygy,) = step.equations, step.syzygies
        assert is_zero(syzygy.subs(equations))
    assert len(divergence_form(syzygy)) == 3
    assert not syzygy_integrate(equations, syzygy=syzygy).useful


def test_appendix_b():
    A, B, C = functions("A B C", y, z)
    H, K, M = functions("H K M", x, z)
    R, S, W = functions("R S W", x, y)
    (D, U), (G, N), (L, T) = functions("D U", y), functions("G N", z), functions("L T", x)
    current = {
        x: A.diff(y) + B.diff(z) + C + D + G,
        y: H.diff(x) + K.diff(z) + L + M + N,
        z: R.diff(x) + S.diff(y) + T + U + W,
    }
    result = divint(current)
    f1, f2, f3 = result.functions
    assert result.equations == (C - f1.diff(y), M - f2.diff(z), W - f3.diff(x))
    assert result.potentials == {
        (x, y): A - H + y * G - x * N + f1,
        (x, z): B - R + z * D - x * U - f3,
        (y, z): K - S + z * L - y * T + f2,
    }


def test_divint_updates_both_components():
    g = functions("g", x)
    assert divint({x: g, y: -y * g.diff(x)}).potentials == {(x, y): y * g}


@pytest.mark.parametrize(
    ("name", "kind", "expected"),
    [
        ("curl_4d", "curl", {4: 1}),
        ("divergence_4d", "divergence", {4: 4}),
        ("two_functions", "divergence", {2: 1}),
        ("gradient", "divergence", {3: 1}),
    ],
)
def test_one_syzygy_integration_gives_the_potentials(name, kind, expected):
    solution = load(f"paper/{name}").solve(strategy=SYZYGIES_FIRST)
    first, *later = (step for step in solution.steps if step.name.startswith("integrate"))
    assert first.name == "integrate_syzygy"
    assert first.description.startswith(f"the {kind} of")
    assert [step.name for step in later] == (["integrate_monomial"] if name == "two_functions" else [])
    assert solution.status == "solved"
    assert census(solution) == expected
    assert_proved(solution)


def test_the_public_step_prefers_the_curl():
    case = load("paper/curl_4d")
    step = syzygy_integrate(case.equations, case.unknowns)
    assert all(len(pair) == 2 for pair in step.current)
    assert [c.args for c in step.functions] == [(x, y, z, t)]
    assert len(step.redundant) == 6
    assert step.useful


def test_a_useless_syzygy_is_left_alone():
    solution = load("paper/useless_syzygy").solve(strategy=SYZYGIES_FIRST)
    assert "integrate_syzygy" not in step_names(solution)
    assert_proved(solution)


def test_multipliers_find_a_conservation_law_that_the_fast_test_misses():
    f = functions("f", x, y)
    equations = [f.diff(x) - y * f, f.diff(y) - x * f]
    (syzygy,) = syzygies(equations)
    assert divergence_form(syzygy) is None
    fast = ["drop_redundant", "integrate_syzygy", "reduce", "eliminate"]
    assert pdsolve_system(equations, strategy=fast).status == "partial"
    solution = pdsolve_system(equations, strategy=[*fast, "integrate_combination"])
    assert "integrate_combination" in step_names(solution)
    assert solution.status == "solved"
    assert_proved(solution)


def c4_reordered(seed):
    case, rng = load("paper/c4"), random.Random(seed)
    (old,) = case.unknowns
    variables = case.variables[::-1] if seed == 0 else rng.sample(case.variables, len(case.variables))
    equations = [
        e.xreplace({old: old.func(*variables)}) for e in rng.sample(case.equations, len(case.equations))
    ]
    return case._replace(equations=equations, unknowns=[old.func(*variables)], variables=variables)


@pytest.mark.parametrize("hint", HINTS)
@pytest.mark.parametrize("seed", [None, 0, 1, 2])
def test_c4(hint, seed):
    solution = (load("paper/c4") if seed is None else c4_reordered(seed)).solve(hint=hint)
    assert_proved(solution)
    assert len(solution.conditions) == 1
    counts = census(solution)
    assert counts.keys() == {6, 5, 4}
    assert (counts[6], counts[4]) == (11, 2)
    assert counts[5] <= (6 if hint == "default" else 9)


def test_the_printed_c4_solution_misses_one_function():
    case = load("paper/c4")
    (c4,) = case.unknowns
    t, r, x1, x2, x3, y1, y2, y3 = case.variables
    arguments = {
        83: (x2, x3, y1, y2), 81: (x2, y1, y2, y3), 173: (x1, x2, y2, y3), 172: (x1, x2, y2, y3),
        170: (x1, x2, x3, y2), 194: (x1, x3, y1, y3), 193: (x1, y1, y2, y3), 192: (x1, y1, y2, y3),
        191: (x1, x3, y1, y2), 205: (x2, y1, y2, y3), 200: (x1, x2, y1, y2), 100: (x1, x2, x3),
        125: (x1, x2, y2), 133: (x1, x2, y2), 181: (x1, x2, x3), 213: (x2, x3, y3), 230: (x1, y1, y3),
        229: (x1, y1, y3), 228: (x1, x3, y1), 65: (x2, y1), 109: (x1, y2),
    }  # fmt: skip
    c = {k: functions(f"c{k}", t, r, *args) for k, args in arguments.items()}
    printed = (
        c[100].diff(x2) * x3 * y1 * y2 + c[100].diff(x3) * x1 * y3**2 / 2 + c[100] * y1 * y3
        + c[125].diff(x2) * x3**2 * y1 + c[125].diff(y2) * x3 * y1 * y3
        + c[133].diff(x2) * x3 * y1 + c[133].diff(y2) * y1 * y3
        + c[213].diff(x3) * x1 + c[213].diff(y3) * y1 - c[109] * x2 * x3 * y1
        + c[170] + c[172] + c[173] * x3 + c[181] * y3 + c[191] - c[192] - c[193] * x3 - c[194]
        + c[200] + c[205] - c[65] * x3**2 * y3 / 2 - c[81] * x3 - c[83]
    )  # fmt: skip
    condition = (
        c[194].diff(x3, y1) * x1 + c[194].diff(y1, y3) * y1 - c[194].diff(y3) - c[228] - c[229] - c[230] * x3
    )
    verdict = checkpdesol_system(case.equations, {c4: printed}, list(c.values()), [condition])
    assert (verdict.sound, verdict.general) == (True, False)
    g = functions("g", t, r, x1, x2, x3)
    assert not is_zero(verdict.witness.subs(c4, y1 * g))
    assert checkpdesol_system(case.equations, {c4: printed + y1 * g}, [*c.values(), g], [condition])
