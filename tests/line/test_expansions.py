"""An expansion agrees with mpmath's value of its function, up to the size of what it leaves out."""

import pytest
import sympy as sp
from sympy import Rational, besseli, besselj, besselk, bessely, hyper, oo

from sympy_syzint.budget import Budget
from sympy_syzint.expressions.algebra import Algebra
from sympy_syzint.line.expansions import Expansions
from sympy_syzint.line.order import Order
from sympy_syzint.line.zeros import Line

x = sp.Symbol("x")
THIRD, FIFTH = Rational(1, 3), Rational(1, 5)
BESSEL = [f(n, x) for f in (besselj, bessely, besseli, besselk) for n in (0, THIRD, 2)]
AIRY = [f(x) for f in (sp.airyai, sp.airybi, sp.airyaiprime, sp.airybiprime)]
INTEGRALS = [f(x) for f in (sp.Ei, sp.Ci, sp.Chi)]
GAUSS = [
    hyper([THIRD, b], [c], x)
    for b, c in ((FIFTH, Rational(3, 4)), (2 * THIRD, 1), (4 * THIRD, 2 * THIRD), (THIRD, 5 * THIRD))
]
TRICOMI = [sp.meijerg([THIRD], [], [0, b], [], x) for b in (0, FIFTH, -1)]
GAMMA = [sp.uppergamma(THIRD, x), sp.expint(2, x)]
FAR = [*TRICOMI, *BESSEL, *AIRY, *INTEGRALS, *GAUSS, hyper([THIRD], [FIFTH], x), hyper([], [THIRD], x)]
FAR += [f(x) for f in (sp.Si, sp.Shi, sp.erf, sp.erfi, sp.atan, sp.asinh, sp.tanh)]
CASES = [
    *((f, end, 0) for f in FAR for end in (oo, -oo)),
    *((f, oo, 0) for f in GAMMA),
    *((f, 0, side) for f in (*BESSEL, *INTEGRALS) for side in (1, -1)),
    *((f, 0, 1) for f in (*TRICOMI, *GAMMA)),
    *((f, 1, side) for f in (*GAUSS, sp.atanh(x), sp.asin(x), sp.acosh(x)) for side in (1, -1)),
]


def new_order():
    return Order(Algebra([x], Budget()))


def value_of(monomial, t):
    logarithms = (c * (sp.log(sp.log(t)) if scale is None else value_of(scale, t)) for scale, c in monomial)
    return sp.exp(sp.Add(*logarithms)).evalf(30)


@pytest.mark.parametrize(("function", "end", "side"), CASES, ids=str)
def test_an_expansion_approximates_its_function(function, end, side):
    expansions = Expansions(x, sp.S(end), side, new_order(), 4)
    series, t = expansions.of(function), sp.Integer(1000 if side else 150)
    terms = [
        (c.xreplace(dict.fromkeys(expansions.tails, 0)) * value_of(m, t)).evalf(30) for m, c in series.items()
    ]
    exact = function.subs(x, end + side / t if side else sp.sign(end) * t).evalf(30)
    assert abs(sum(terms) - exact) < 1e-4 * max(map(abs, terms))


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (sp.cos(x), sp.pi / 2),
        (1 + sp.cos(x), sp.pi),
        (sp.exp(x) - 2, sp.log(2)),
        (x**2 - 2, sp.sqrt(2)),
        (3 * sp.cos(x) ** 2 + sp.sin(x) ** 2, None),
        (sp.exp(x) - x, None),
    ],
    ids=str,
)
def test_the_first_zero(function, expected):
    zero = Line(x, new_order()).next_zero([function], sp.S.Zero, oo)
    assert (zero and zero.place) == expected
