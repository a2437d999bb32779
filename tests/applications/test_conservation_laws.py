"""Each current is checked against its multipliers with SymPy alone."""

import pytest
import sympy as sp
from pdes import NLS, SU2, J, K, on_shell, r
from support import assert_proved, functions, is_zero, t, x, y

from sympy_syzint import InputError, conservation_laws

u, v = functions("u v", t, x)
KDV = [u.diff(t) + u * u.diff(x) + u.diff(x, 3)]
CHIRAL = [e for pair in SU2 for e in pair.lhs - pair.rhs]
slow = pytest.mark.slow


def residual(law, equations):
    density = sum(m * e for m, e in zip(law.multipliers, equations, strict=True))
    return density - sum(p.diff(s) for p, s in zip(law.current, law.variables, strict=True))


@pytest.mark.parametrize(
    ("equations", "order", "dimension"),
    [
        (KDV, 2, 4),
        (KDV, 4, 5),
        ([leader - value for leader, value in NLS.items()], 2, 4),
        ([u.diff(t, 2) - u.diff(x, 2) + sp.sin(u)], 1, 3),
        ([u.diff(t, x) - sp.sin(u)], 3, 5),
        ([u.diff(t) + u * u.diff(x) - u.diff(t, x, x)], 2, 3),
        ([u.diff(t) - u**3 * u.diff(x, 3)], 2, 5),
        ([u.diff(t) - (sp.Function("k")(u) * u.diff(x)).diff(x)], 0, 2),
    ],
    ids=lambda value: str(value)[:40],
)
def test_known_counts_and_the_divergence_identity(equations, order, dimension):
    laws = conservation_laws(equations, [f for f in (u, v) if equations[0].has(f)], order=order)
    assert laws.dimension == len(laws.generators) == dimension
    assert_proved(laws)
    assert all(is_zero(residual(law, equations)) for law in laws)


@pytest.mark.parametrize("order", [0, pytest.param(1, marks=slow), pytest.param(2, marks=slow)])
def test_the_radial_chiral_equation_has_the_four_known_laws(order):
    laws = conservation_laws(SU2, [J, K], order=order)
    known = [tuple(r * sp.eye(6)[i, :]) for i in range(3)] + [(*(r * J), *(r * K))]
    assert [law.multipliers for law in laws] == known
    assert laws.dimension == 4
    assert all(is_zero(residual(law, CHIRAL)) for law in laws)


def test_a_family_holds_under_its_condition():
    heat = u.diff(t) - u.diff(x, 2)
    laws = conservation_laws(heat)
    (family,) = laws.families
    (F,) = family.free
    assert laws.dimension == sp.oo
    assert family.conditions == (F.diff(t) + F.diff(x, 2),)
    assert is_zero(on_shell(residual(family.generator, [heat]), {F.diff(t): -F.diff(x, 2)}))


def test_families_with_free_functions_in_three_variables():
    w = functions("w", t, x, y)
    kp = (w.diff(t) + w * w.diff(x) + w.diff(x, 3)).diff(x) + w.diff(y, 2)
    laws = conservation_laws(kp)
    assert len(laws.families) == 4
    assert all(is_zero(residual(family.generator, [kp])) for family in laws.families)
    assert r"\Lambda_{1}" in sp.latex(laws)


def test_a_negative_order_is_refused():
    with pytest.raises(InputError, match="at least 0"):
        conservation_laws(KDV, order=-1)


def test_a_free_function_of_an_invariant_has_its_current():
    w = functions("w", t, x)
    waves = [u.diff(t) - u.diff(x) - v * w, v.diff(t) - v.diff(x) + u * w, w.diff(t) + w.diff(x) - u]
    (family,) = conservation_laws(waves).families
    assert is_zero(residual(family.generator, waves))


def test_the_timeout_covers_the_currents(monkeypatch):
    def endless(jets, density, vanishes):
        jets.field.budget.deadline -= 1000
        jets.field.budget.spend()

    monkeypatch.setattr("sympy_syzint.applications.conservation.multipliers.current_of", endless)
    laws = conservation_laws(KDV, timeout=500)
    assert laws.dimension == 3
    assert [law.current for law in laws] == [None] * 3
