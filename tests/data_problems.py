"""Seeded problems with data, each with a judge that uses mpmath's integrator and nothing of the package."""

import random
import time
from functools import partial, reduce
from itertools import pairwise
from typing import NamedTuple

import sympy as sp
from mpmath import mp
from mpmath.calculus.quadrature import GaussLegendre
from sympy import DiracDelta, Heaviside, Max, Min, Piecewise, cos, exp, oo, pi, sign, sin

from sympy_syzint import pdsolve_system

x, t, s = sp.symbols("x t s")
Y, W = sp.Function("y"), sp.Function("u")
y, u = Y(x), W(x, t)
HALF = sp.S.Half
DIGITS = 22
GAUSS = GaussLegendre(mp)


class Verdict(NamedTuple):
    kind: str
    outcome: str  # "right", "open", "unsure" if the judge cannot tell, or "WRONG" with the reason
    counts: bool = False  # whether it is a regular ODE whose general solution is found
    problem: object = None
    seconds: float = 0  # of the solve


class Ode(NamedTuple):
    kind: str
    coefficients: list  # from order 0 upward
    source: sp.Expr  # the right side, without delta functions
    places: list  # where it jumps or has a kink
    impulses: list  # pairs of a place and a weight
    data: list  # each a list of triples (weight, order, point), and a value
    far: float = 0  # where the solutions that decay are negligible

    def equation(self):
        left = sum(c * y.diff(x, k) for k, c in enumerate(self.coefficients))
        return left - self.source - sum(w * DiracDelta(x - p) for p, w in self.impulses)

    def ics(self):
        return [
            sum(w * sp.Subs(y.diff(x, k), x, p).doit() for w, k, p in terms) - v for terms, v in self.data
        ]


def small(rng):
    return sp.S(rng.choice([1, 1, 2, 3, -1, -1, -2, HALF, -HALF]))


def function(rng):
    c, k = small(rng), rng.choice([1, 1, 2, -1])
    return rng.choice(
        [c, c * x, c * x, c * x**2, c * x + k, c * cos(k * x), c * sin(k * x), c * exp(k * x / 2)]
    )


def coefficients_of(expr):
    expr, order = sp.expand(expr), sp.ode_order(expr, y)
    marks = {y.diff(x, k): sp.Dummy() for k in range(order + 1)}
    return [sp.factor_terms(expr.xreplace(marks).diff(mark)) for mark in marks.values()]


def operator(rng):
    kind, c, d = rng.randrange(12), small(rng), small(rng)
    positive = rng.choice(
        [2 + cos(x), 3 + sin(2 * x), 1 + x**2, 2 + exp(x), 1 + x**4, 2 + sin(x) ** 2, x**2 + x + 1]
    )
    if kind < 2:
        return [*(sp.S(rng.randint(-3, 4)) for _ in range(rng.randint(1, 2))), sp.S.One]
    if kind < 6:  # A product of factors, of which at most two vary.
        expr, order = y, rng.choice([1, 1, 2, 2, 3, 3, 4])
        varying = rng.sample(range(order), min(order, rng.choice([0, 1, 1, 2]) if order > 1 else 1))
        while order:
            if order > 1 and not {order - 1, order - 2} & set(varying) and rng.random() < 0.4:
                expr, order = (
                    expr.diff(x, 2) + rng.choice([0, 2]) * expr.diff(x) + rng.choice([1, 2, 4]) * expr,
                    order - 2,
                )
            else:
                order -= 1
                expr = expr.diff(x) - (function(rng) if order in varying else rng.randint(-2, 2)) * expr
        return coefficients_of(expr)
    if kind == 6:
        return rng.choice(
            [[function(rng), positive], [0, positive], [0, positive.diff(x), positive], [c, positive]]
        )
    if kind == 7:
        return [
            rng.choice(
                [c * x ** rng.randint(1, 4), c * (x - d), c * (x - 1) ** 2, c * exp(x), c * exp(-x) - 1]
            ),
            0,
            1,
        ]
    if kind == 8:
        return rng.choice(
            [[d, c * x, 1], [-c * x, c * x**2, 1], [d - x**2, 0, 1], [0, function(rng), 1], [0, c * x, 0, 1]]
        )
    if kind == 9:
        return rng.choice(
            [[d, c * x, 1 + x**2], [-2, 0, 1 + x**2], [-c * cos(x), c * sin(x), 1], [d, c * x + 1, 1]]
        )
    if kind == 10:  # These are singular at -3 or at 3, away from the data.
        z = rng.choice([x + 3, x - 3])
        return rng.choice(
            [[d, c * z, z**2], [z, 1, z], [c, z], [-z, 2, z], [d, -2 * x, 9 - x**2], [z**2 - 1, z, z**2]]
        )
    return [*(function(rng) for _ in range(rng.randint(1, 2))), 1]


def source_of(rng):
    if rng.random() < 0.6:
        return sp.S(rng.choice([0, 0, 0, 1, x, sin(x), exp(-x)])), [], []
    source, places, impulses = sp.S.Zero, [], []
    for _ in range(rng.choice([1, 1, 2, 3])):
        p, c = sp.Rational(rng.choice([-13, -7, -3, 2, 3, 7, 8, 13, 17]), 10), small(rng)
        pulse = Piecewise((x, abs(x - p) < HALF / 2), (0, True))
        term = rng.choice(
            [
                Heaviside(x - p),
                x * Heaviside(p - x),
                sign(x - p),
                abs(x - p),
                Max(x, p),
                Min(2 * x, 2 * p),
                pulse,
                None,
                None,
            ]
        )
        impulses += [(p, c)] if term is None else []
        source, places = (
            source + c * (term or 0),
            [*places, *([p - HALF / 2, p + HALF / 2] if term is pulse else [p])],
        )
    return source, places, impulses


def asymptotic(rng):
    rates = [rng.choice([1, 2, -1, -2, -1, 0, 1 + sp.I, -1 + 2 * sp.I]) for _ in range(rng.choice([1, 2, 2]))]
    z = sp.Dummy()
    poly = sp.Poly(sp.prod(z - r for r in {*rates, *map(sp.conjugate, rates)}), z)
    coefficients, far = rng.choice(
        [
            *[(poly.all_coeffs()[::-1], 17)] * 4,
            ([-x, 0, 1], 9),
            ([-(x**2) - rng.randint(-1, 2), 0, 1], 6),
            ([rng.choice([-1, -4]) + small(rng) * exp(-x), 0, 1], 17),
            ([0, rng.choice([2 * x, 3 * x**2, 1 + exp(-x), x + 1]), 1], 17),
            ([rng.choice([x, -x, 2 + sin(x), -2 + cos(x)]), 1], 11),
        ]
    )
    far = (
        17
        if coefficients[1] == 1 + exp(-x)
        else 6.5
        if coefficients[0] == 0 and sp.S(coefficients[1]).has(x)
        else far
    )
    far = 3 if coefficients[1] == 3 * x**2 else far
    is_constant = not sp.Tuple(*coefficients).has(x)
    source, places = rng.choice(
        [(0, []), (0, []), (Heaviside(1 - x), [1]), (exp(-2 * x) * int(is_constant), [])]
    )
    data = [
        ([(1, k, 0)], rng.randint(0, 2))
        for k in range(rng.randint(0, len(coefficients) - 2) or rng.randint(0, 1))
    ]
    data.append(([(1, 0, oo)], rng.choice([0, 0, 0, 1])))
    problem = Ode("asymptotic", list(map(sp.S, coefficients)), sp.S(source), places, [], data, far)
    return problem if rng.random() < 0.7 else mirrored(problem)


def mirrored(problem):
    return problem._replace(
        coefficients=[(-1) ** k * c.subs(x, -x) for k, c in enumerate(problem.coefficients)],
        source=problem.source.subs(x, -x),
        places=[-p for p in problem.places],
        data=[([(w * (-1) ** k, k, -p) for w, k, p in terms], v) for terms, v in problem.data],
    )


def random_ode(rng):
    kind = rng.choice(["initial"] * 4 + ["two points"] * 4 + ["periodic", "asymptotic", "asymptotic"])
    if kind == "asymptotic":
        return asymptotic(rng)
    coefficients = list(map(sp.S, operator(rng)))
    order, is_singular = len(coefficients) - 1, any(coefficients[-1].subs(x, p) == 0 for p in (3, -3))
    a, b = rng.choice(
        [(0, 1), (0, 2), (-1, 1), (-2, -1), (-1, 2), (1, 2), *([] if is_singular else [(0, pi)])]
    )
    if kind == "initial":
        a = rng.choice([0, 0, 0, 1, -1, HALF, -2])
        data = [([(1, k, a)], rng.randint(-2, 2)) for k in range(order - (rng.random() < 0.1))] or [
            ([(1, 0, a)], 1)
        ]
    elif kind == "periodic":
        a, b = (
            (0, 2 * pi)
            if not is_singular
            and not sp.Tuple(*coefficients).has(exp, x**2, x**3, x**4)
            and rng.random() < 0.5
            else (-1, 1)
        )
        data = [([(1, k, a), (-1, k, b)], 0) for k in range(order)]
    else:
        data = [
            ([(1, k // 2 + (order == 2 and rng.random() < 0.3), (a, b)[k % 2])], rng.randint(0, 2))
            for k in range(max(order, 1 + (rng.random() < 0.2)))
        ]
        if order > 1 and rng.random() < 0.2:
            data[-1] = [(1, 0, b), (small(rng), 1, b)], 1
    return Ode(kind, coefficients, *source_of(rng), data)


def numeric(expr, *variables):
    """SymPy's own translation to mpmath. Roots of polynomials are numbers first."""
    plain = expr.xreplace({root: root.eval_approx(30) for root in expr.atoms(sp.CRootOf)})
    plain = plain.replace(DiracDelta, lambda *_: 0)
    # SymPy would translate an integral over a triangle as one over a box.
    plain = plain.replace(
        lambda e: isinstance(e, sp.Integral) and len(e.limits) > 1,
        lambda e: reduce(
            lambda inner, limit: sp.Integral(sp.UnevaluatedExpr(inner), limit), e.limits, e.function
        ),
    )
    extra = {"airyaiprime": partial(mp.airyai, derivative=1), "airybiprime": partial(mp.airybi, derivative=1)}
    extra |= {"quad": quad, "Heaviside": lambda z, *_: int(z > 0)}
    constants = [i for i in plain.atoms(sp.Integral) if i.is_number] if variables else []
    values = {i: sp.sympify(numeric(i)()) for i in constants}
    return sp.lambdify(variables, plain.xreplace(values), [extra, "mpmath"])


def quad(f, *ranges):
    """Gauss's rule with 24 nodes, since an adaptive one takes minutes for nested integrals."""
    if len(ranges) > 1 or not all(map(mp.isfinite, ranges[0])):
        return mp.quad(f, *ranges)
    (a, b), nodes = ranges[0], GAUSS.get_nodes(-1, 1, 4, 90)
    return (b - a) / 2 * mp.fsum(w * f((a + b + (b - a) * z) / 2) for z, w in nodes)


def transfers(problem, start, points):
    """For each point the derivatives of a basis and of a particular solution, as the columns of a matrix."""
    n, lead = len(problem.coefficients) - 1, problem.coefficients[-1]
    ratios = [numeric(c / lead, x) for c in problem.coefficients[:-1]]
    found = {start: mp.matrix([[int(i == j) for j in range(n + 1)] for i in range(n)])}
    for side in (1, -1):
        end = side * max(side * p for p in (start, *points))
        places = {
            mp.mpf(p) for p in map(sp.S, problem.places) if 0 < (p - start) * side < (end - start) * side
        }
        state = found[start]
        for a, b in pairwise(sorted({start, end, *places}, key=lambda p: side * p)):
            middle = sp.Float((a + b) / 2)
            smooth = (
                problem.source.rewrite(Piecewise) if not problem.source.has(sp.Abs, sign) else problem.source
            )
            smooth = smooth.replace(
                lambda e: isinstance(e, Piecewise | Heaviside | sign | sp.Abs | Max | Min),
                lambda e, middle=middle: _piece(e, middle),
            )
            force = numeric(smooth / lead, x)

            def speed(r, flat, a=a, side=side, force=force):
                here = a + side * r
                weights = [ratio(here) for ratio in ratios]
                tops = [-mp.fdot(weights, flat[j :: n + 1]) for j in range(n + 1)]
                tops[-1] += force(here)
                return [side * v for v in (*flat[n + 1 :], *tops)]

            path = mp.odefun(
                speed, 0, [v for row in state.tolist() for v in row], tol=mp.mpf(10) ** -15, degree=16
            )

            def at(p, a=a, path=path):
                flat = path(abs(p - a))
                return mp.matrix([flat[i * (n + 1) : (i + 1) * (n + 1)] for i in range(n)])

            found |= {p: at(p) for p in points if 0 < (p - a) * side <= (b - a) * side}
            state = at(b)
            for p, weight in problem.impulses:
                state[n - 1, n] += side * mp.mpf(weight / lead.subs(x, p).evalf(30)) * (mp.mpf(p) == b)
    return found


def _piece(node, middle):
    if isinstance(node, Piecewise):
        return next(value for value, condition in node.args if sp.S(condition).subs(x, middle))
    if isinstance(node, Max | Min):
        return (max if isinstance(node, Max) else min)(node.args, key=lambda arg: arg.subs(x, middle))
    own = sign(node.args[0].subs(x, middle))
    return (
        own * node.args[0] if isinstance(node, sp.Abs) else own if isinstance(node, sign) else (1 + own) / 2
    )


def least_squares(rows, zero):
    """The best solution of rows*(c, 1) = 0, the kernel, the residual, and the least pivot."""
    n = len(rows[0]) - 1
    rows = [*rows, *[[0] * (n + 1)] * n]
    left, values, right = mp.svd(mp.matrix([row[:-1] for row in rows]))
    rest, best, kernel = mp.matrix([row[-1] for row in rows]), mp.zeros(n, 1), []
    for k, value in enumerate(values):
        if value > zero:
            share = (left[:, k].H * rest)[0]
            rest, best = rest - share * left[:, k], best - share / value * right[k, :].H
        else:
            kernel.append(right[k, :].H)
    return best, kernel, mp.norm(rest), min((value for value in values if value > zero), default=1)


def far_rows(problem, place, transfer, value):
    """Far out the coefficients count as constant, and each mode that does not decay gives a condition."""
    n, last = (
        transfer.rows,
        [mp.mpf(-(c / problem.coefficients[-1]).subs(x, place)) for c in problem.coefficients[:-1]],
    )
    if value and abs(last[0]) > 1e-5:
        return [[*[0] * n, 1]]
    rates, left, _ = mp.eig(
        mp.matrix([*([int(j == i + 1) for j in range(n)] for i in range(n - 1)), last]), left=True
    )
    shifted = transfer.copy()
    shifted[0, n] -= value
    rows = [left[k, :] * shifted for k in range(n) if mp.re(rates[k]) * mp.sign(place) > -1e-5]
    return [list(row / max(map(abs, row))) for row in rows]


def judged_ode(problem, solution):
    n, (low, high) = len(problem.coefficients) - 1, (float(end) for end in solution.domain[x])
    given = {p: mp.mpf(sp.N(p, 30)) for terms, _ in problem.data for _, _, p in terms if sp.S(p).is_finite}
    known = list(given.values()) or [0]
    if not all(low - 1e-12 <= p <= high + 1e-12 for p in given.values()):
        return "WRONG: the domain misses the data"
    if any(low < p < high and problem.coefficients[-1].subs(x, p) == 0 for p in (3, -3)):
        return "WRONG: the domain holds a singular point"
    low, high = max(low, min(known) - 2.6), min(high, max(known) + 2.6)
    samples = [mp.mpf(low + (high - low) * share) for share in (0.061, 0.217, 0.389, 0.571, 0.763, 0.941)]
    side = next((sign(p) for terms, _ in problem.data for _, _, p in terms if sp.S(p).is_infinite), 0)
    far = [mp.mpf(int(side) * problem.far)] if side else []
    found = transfers(problem, mp.mpf(known[0]), [*given.values(), *samples, *far])
    rows, zero, accuracy = [], 1e-11, 1e-7
    for terms, value in problem.data:
        if far and sp.S(terms[0][2]).is_infinite:
            rows += far_rows(problem, far[0], found[far[0]], value)
            zero, accuracy = 2e-5, 1e-4
        else:
            row = sum(
                (mp.mpf(w) * found[given[p]][k, :] for w, k, p in terms[1:]),
                terms[0][0] * found[given[terms[0][2]]][terms[0][1], :],
            )
            row[n] -= value
            scale = max(1, *(abs(c) for _, k, p in terms for c in found[given[p]][k, :]))
            rows.append([c / scale for c in row])
            if scale > 1e9:
                return "unsure"
    best, kernel, residual, pivot = least_squares(rows or [[0] * (n + 1)], zero)
    if zero < residual < 300 * zero or pivot < 300 * zero:
        return "unsure"
    if residual > zero or solution.status == "inconsistent":
        return "right" if residual > zero and solution.status == "inconsistent" else "WRONG: consistency"
    if len(kernel) != len(solution.free):
        return f"WRONG: {len(kernel)} constants"
    answer = numeric(solution[y].subs({c: sp.Rational(k + 2, 3) for k, c in enumerate(solution.free)}), x)
    table = []
    for p in samples:
        row, value = found[p][0, :n], answer(p)
        scale = 1 + abs(value) + abs(found[p][0, n]) + mp.norm(row) * (1 + mp.norm(best))
        table.append(
            [*((row * v)[0] / scale for v in kernel), 0, ((row * best)[0] + found[p][0, n] - value) / scale]
        )
    return "right" if least_squares(table, 1e-13)[2] < accuracy else "WRONG: values"


def shape(rng, z):
    c = small(rng)
    smooth = [z, z**2, z**3 - z, sin(c * z), exp(-(z**2)), 1 / (1 + z**2), exp(z / 2), c]
    return rng.choice(
        [*smooth, *smooth, abs(z - c), Heaviside(z - c), Max(0, 1 - abs(z)), sign(z), Min(z, c)]
    )


def holds_at(solution, place):
    """Whether the result claims the point, with a margin."""
    inside = all(solution.domain[v][0] < value < solution.domain[v][1] for v, value in place.items())
    gaps = ((i, (i.lhs - i.rhs).subs(place)) for i in solution.inequalities)
    return inside and all(
        g.is_real and abs(g) > 1e-3 and (isinstance(i, sp.Ne) or i.func(g, 0)) for i, g in gaps
    )


def first_order(rng):
    a, b = rng.choice(
        [
            (small(rng), 1),
            (small(rng), 1),
            (small(rng) * x, 1),
            (t, 1),
            (x + t, 1),
            (x**2, 1),
            (t, -x),
            (t, x),
            (x, t),
            (cos(t), 1),
            (1 + x**2, 1),
            (t, -4 * x),
            (exp(-x), 1),
        ]
    )
    curves = (
        [(x, 1), (x, 1), (cos(s), sin(s))]
        if b == t
        else [(x, 0)]
        if b != 1
        else [(x, 0), (x, 0), (x, 1), (s, s / 7), (2 * s + 1, 0)]
    )
    curve = tuple(map(sp.S, rng.choice(curves)))
    run = s if sp.Tuple(*curve).has(s) else x
    value = sp.S(rng.choice([1, cos(s), sin(s) ** 2]) if curve[0] == cos(s) else shape(rng, run))
    value = value + run * int(value.is_number and run == s and curve[1] == 0)
    rate, source = rng.choice([0, 0, 1, -1, t]), sp.S(rng.choice([0, 0, 0, 1, x, t]))
    problem = a * u.diff(x) + b * u.diff(t) - rate * u - source, {W(*curve): value}

    def judge(solution):
        field = sp.lambdify((x, t, s), [a, b, rate * s + source], "mpmath")
        answer, seen = numeric(solution[u], x, t), 0
        for start in (-2.3, -0.9, -0.35, 0.45, 1.2, 2.6):
            first = [mp.mpf(e.subs(run, start)) for e in (*curve, value)]
            for side in (1, -1):
                path = mp.odefun(
                    lambda r, v, side=side: [side * c for c in field(*v)], 0, first, tol=1e-11, degree=10
                )
                for r in (0.02, 0.1, 0.2, 0.3):
                    if abs((there := path(r / (1 + abs(start) ** 2 * (sp.S(a).has(x**2, exp)) * 3)))[0]) > 9:
                        break
                    if not holds_at(solution, {x: sp.Float(there[0]), t: sp.Float(there[1])}):
                        break
                    if abs(answer(*there[:2]) - there[2]) > 1e-6 * (1 + abs(there[2])):
                        return f"WRONG: values at {mp.nstr(there[:2], 4)}"
                    seen += 1
        return "right" if seen else "unsure"

    return problem, judge


def wave(rng):
    c, slope = rng.choice([1, 2, HALF]), rng.choice([0, 0, 0, sp.Rational(1, 5)])
    source = sp.S(rng.choice([0, 0, 0, 1, x, sin(t)]))
    f, g = shape(rng, x), rng.choice([sp.S.Zero, shape(rng, x)])
    f = f if not slope else rng.choice([x**2, sin(x), exp(x / 2)])
    ics = {W(x, slope * x): f, sp.Subs(u.diff(t), t, slope * x) if slope else u.diff(t).subs(t, 0): g}
    problem = u.diff(t, 2) - c**2 * u.diff(x, 2) - source, ics

    def judge(solution):
        """By Riemann's formula, over the triangle between the data and the two characteristics."""
        answer, start, force = numeric(solution[u], x, t), numeric(f, x), numeric(source, x, t)
        flux = numeric(g + c**2 * slope * (f.diff(x) - slope * g) if slope else g, x)
        m, k = mp.mpf(slope), mp.mpf(c)
        for p, q in ((-2.13, 0.77), (0.31, 1.93), (1.71, -0.83), (-0.57, -1.41), (3.3, 0.21)):
            ends = [(p + side * k * q) / (1 + side * k * m) for side in (-1, 1)]
            kinks = sorted(z for z in (-2, -1, -0.5, 0, 0.5, 1, 2, 3) if min(ends) < z < max(ends))
            cuts = [ends[0], *(kinks if ends[0] < ends[1] else kinks[::-1]), ends[1]]
            total = (start(ends[0]) + start(ends[1])) / 2 + mp.quad(flux, cuts, method="gauss-legendre") / (
                2 * k
            )
            if source != 0:

                def column(z, p=p, q=q, ends=ends):
                    top = q - (abs(z - p) / k if ends[0] < ends[1] else -abs(z - p) / k)
                    return mp.quad(lambda r: force(z, r), [m * z, top], method="gauss-legendre", maxdegree=2)

                total += mp.quad(column, [ends[0], p, ends[1]], method="gauss-legendre", maxdegree=2) / (
                    2 * k
                )
            if holds_at(solution, {x: sp.Float(p), t: sp.Float(q)}) and abs(answer(p, q) - total) > 1e-6 * (
                1 + abs(total)
            ):
                return f"WRONG: values at {p, q}"
        return "right"

    return problem, judge


def verdict(seed, timeout=None):
    rng = random.Random(seed)
    family = rng.choice([None] * 8 + [first_order, wave])
    with mp.workdps(DIGITS):
        if family is None:
            ode = random_ode(rng)
            kind, problem, judge = ode.kind, (ode.equation(), ode.ics()), partial(judged_ode, ode)
        else:
            kind, (problem, judge) = family.__name__, family(rng)
    start = time.process_time()
    solution = pdsolve_system(problem[0], y if family is None else u, ics=problem[1], timeout=timeout)
    result = partial(
        Verdict, kind, counts=family is None, problem=problem, seconds=time.process_time() - start
    )
    if solution.status not in ("solved", "inconsistent"):
        return result(
            "open",
            counts=family is None and pdsolve_system(problem[0], y, timeout=timeout).status == "solved",
        )
    if family is not None and (solution.status == "inconsistent" or solution.free):
        return result("WRONG: these have one solution")
    if sp.Tuple(*solution.values.values()).has(sp.mathieuc, sp.mathieus):
        return result("unsure")  # Neither SymPy nor mpmath has values for these.
    with mp.workdps(DIGITS):
        return result(judge(solution))
