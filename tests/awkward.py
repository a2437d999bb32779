"""Seeded problems from a wide grammar, and the checks that no answer to them may fail."""

import random
import time
import warnings
from typing import NamedTuple

import sympy as sp

from sympy_syzint import (
    InputError,
    InputTypeError,
    InternalError,
    RefutedWarning,
    UnsupportedError,
    checkpdesol_system,
    conservation_laws,
    killing_tensors,
    killing_vectors,
    killing_yano_tensors,
    lie_symmetries,
    pdsolve_system,
)
from sympy_syzint.certificate.witness.verdict import QUICK, Finding, finding_of, first_failure

REFUSALS = (InputError, InputTypeError, UnsupportedError)
VARIABLE_FACTS = [{}] * 5 + [{"real": True}, {"positive": True}, {"positive": True}, {"negative": True}]
PARAMETER_FACTS = [{}] * 6 + [
    {fact: True}
    for fact in [
        "real",
        "positive",
        "negative",
        "nonzero",
        "nonnegative",
        "nonpositive",
        "integer",
        "integer",
        "odd",
        "even",
        "rational",
        "imaginary",
        "prime",
    ]
]
COMMON = [sp.exp, sp.sin, sp.cos, sp.log, sp.sqrt] * 4 + [sp.tan, sp.sinh, sp.cosh, sp.tanh, sp.atan] * 2
RARE = [
    *(sp.cot, sp.sec, sp.csc, sp.coth, sp.sech, sp.asin, sp.acos, sp.acot, sp.asinh, sp.acosh, sp.atanh),
    *(sp.cbrt, sp.Abs, sp.sign, sp.sinc, sp.erf, sp.erfc, sp.erfi, sp.Ei, sp.Si, sp.Ci, sp.gamma),
    *(sp.LambertW, sp.airyai, sp.airybi, sp.fresnels),
    *(lambda z: sp.besselj(0, z), lambda z: sp.besseli(1, z), lambda z: sp.log(z, 2, evaluate=False)),
]
PHASES = [sp.pi / 5, sp.pi / 8, sp.pi / 7, sp.pi / 3, sp.atan(2), sp.asin(sp.Rational(1, 3)), 1, sp.log(2)]
NUMBERS = [1, 1, 1, -1, -1, 2, 2, -2, 3, 4, sp.S.Half, sp.Rational(-2, 3)]
ODD_NUMBERS = [0.5, 0.1, 1 / 3, -2.25, 2 / 7, sp.sqrt(2), sp.pi, sp.I, sp.E, sp.erf(1) + sp.erfc(1)]
SPECIAL_VALUES = [0, 1, -1, 2, -2, 3, sp.S.Half, -sp.S.Half, sp.Rational(-1, 3), 4, sp.pi / 2, sp.pi, sp.I]


class Problem(NamedTuple):
    function: object  # the public function to call
    given: object  # the equations, or the metric
    unknowns: list  # or the coordinates
    options: dict
    parameters: list

    def solve(self, timeout, special=lambda expr: expr):
        return self.function(special(self.given), self.unknowns, timeout=timeout, **self.options)


class Grammar:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        facts = rng.choice(VARIABLE_FACTS)
        self.x, self.y, self.z = sp.symbols("x y z", **facts)
        self.a, self.b = (sp.Symbol(name, **rng.choice(PARAMETER_FACTS)) for name in "ab")
        self.h = sp.Function("h")

    def chance(self, p):
        return self.rng.random() < p

    def constant(self):
        rng, a = self.rng, self.a
        if self.chance(0.6):
            return sp.sympify(rng.choice(NUMBERS))
        if self.chance(0.25):
            return sp.sympify(rng.choice(ODD_NUMBERS))
        if self.chance(0.8):
            return rng.choice([a, a, a, self.b, a + 1, -a, a**2, a - self.b, 1 / a, a / (a + 1)])
        return rng.choice(
            [sp.cos(a), sp.sin(a * sp.pi / 2), sp.exp(a), sp.sqrt(a), (-1) ** a, sp.Abs(a), sp.log(a)]
        )

    def argument(self, variables, depth):
        rng = self.rng
        v, w = rng.choice(variables), rng.choice(variables)
        if depth and self.chance(0.12):
            return self.function(variables, depth - 1)
        inner = rng.choice([v, v, v, self.constant() * v, self.constant() * v, v + w, v * w, 1 / v, 1 - v**2])
        return inner + rng.choice([*PHASES, self.a, self.constant()]) if self.chance(0.25) else inner

    def function(self, variables, depth=1):
        rng, roll = self.rng, self.rng.random()
        z, v = self.argument(variables, depth), rng.choice(variables)
        if roll < 0.55:
            return rng.choice(COMMON)(z)
        if roll < 0.72:
            return rng.choice(RARE)(z)
        if roll < 0.84:
            return rng.choice([z ** self.constant(), v**self.a, 2**z, (self.a * v) ** self.b])
        if roll < 0.94:
            return rng.choice([self.h(v), self.h(v), self.h(z), self.h(v).diff(v)])
        s, t = sp.symbols("s t")
        inner = self.function([s], 0)
        return rng.choice(
            [
                sp.Integral(inner.subs(s, v), v),
                sp.Integral(inner, (s, 1, v)),
                sp.Integral(self.h(s), (s, 1, t), (t, 1, v)),
                sp.Derivative(inner.subs(s, v), v),
                sp.Subs(inner, s, z),
            ]
        )

    def coefficient(self, variables, plain=0.5):
        rng = self.rng
        v = rng.choice(variables)
        if self.chance(plain):
            return self.constant() * rng.choice([1, 1, 1, v, v, v**2, 1 / v, v + self.constant()])
        first = self.function(variables)
        return rng.choice(
            [first] * 4
            + [first**2, 1 / first, v * first, first + self.constant()]
            + [first * self.function(variables), first - self.function(variables)]
        )

    def source(self, variables):
        return self.coefficient(variables, 0.15) if self.chance(0.5) else 0

    def quadrature(self):
        f = sp.Function("f")(self.x)
        return [f.diff(self.x, self.rng.choice([1, 1, 2])) - self.coefficient([self.x], 0.1)], [f]

    def first_order(self):
        x, f = self.x, sp.Function("f")(self.x)
        return [self.coefficient([x], 0.7) * f.diff(x) + self.coefficient([x], 0.3) * f - self.source([x])], [
            f
        ]

    def second_order(self):
        x, f = self.x, sp.Function("f")(self.x)
        p, q = (self.coefficient([x], 0.75) if self.chance(0.8) else 0 for _ in range(2))
        return [self.rng.choice([1, 1, x, x**2]) * f.diff(x, 2) + p * f.diff(x) + q * f - self.source([x])], [
            f
        ]

    def factored(self):
        """Constant or Euler coefficients, up to order 6."""
        x, f = self.x, sp.Function("f")(self.x)
        left, weight = f, self.rng.choice([1, 1, 1, x])
        for _ in range(self.rng.randint(1, 3)):
            once = weight * left.diff(x)
            left = sp.expand((weight * once.diff(x) if self.chance(0.5) else once) + self.constant() * left)
        return [left - self.rng.choice([0, self.h(x), self.source([x])])], [f]

    def special(self):
        """A hypergeometric equation or Mathieu's, in another variable and with a factor of the unknown."""
        rng, x, f = self.rng, self.x, sp.Function("f")(self.x)
        z = rng.choice([x, x, x**2, 1 / x, (x + 1) / (x - 2), sp.exp(x), sp.cos(x), x**3, self.h(x)])
        w = f * rng.choice([1, 1, x, sp.exp(x), self.h(x)])
        once = w.diff(x) / z.diff(x)
        twice = once.diff(x) / z.diff(x)
        a, b, c = (self.constant() for _ in range(3))
        forms = [
            z * (1 - z) * twice + (c - (a + b + 1) * z) * once - a * b * w,
            z * twice + (c - z) * once - a * w,
            z * twice + c * once - a * w,
            twice + (a + b * z**2) * w,
            z**2 * twice + (a + b * z + c / z) * w,
            twice.diff(x) / z.diff(x) + a * once + b * w,
        ]
        return [rng.choice(forms)], [f]

    def characteristic(self):
        """First-order PDEs whose characteristics obey Riccati's, an affine or a quasi-homogeneous
        equation.
        """
        x, y, c = self.x, self.y, self.constant
        u = sp.Function("u")(x, y)
        slopes = [
            lambda: c() * y**2 + self.coefficient([x], 0.9),
            lambda: (c() * x + c() * y + c()) / (x + c() * y + 1),
            lambda: self.rng.choice([sp.sin, sp.exp, self.h])(c() * x + y),
            lambda: y * (c() + c() * x * y) / (x * (1 + c() * x * y)),
            lambda: c() * y**3 + c() * x ** sp.Rational(-3, 2),
        ]
        return [u.diff(x) + self.rng.choice(slopes)() * u.diff(y)], [u]

    def matrix(self):
        """A matrix that is constant up to a factor, or that rotates."""
        x, size = self.x, self.rng.choice([2, 2, 3])
        unknowns = sp.Matrix([sp.Function(name)(x) for name in "pqr"[:size]])
        matrix = sp.Matrix(size, size, lambda *_: self.constant() if self.chance(0.7) else 0)
        turn = sp.rot_axis3(x)[:size, :size]
        matrix = turn * matrix * turn.T if self.chance(0.4) else matrix * self.coefficient([x], 0.8)
        return list(unknowns.diff(x) - matrix * unknowns), list(unknowns)

    def hyperbolic(self):
        rng, x, y = self.rng, self.x, self.y
        u = sp.Function("u")(x, y)
        m, n = (rng.choice([1, 2, -1, -2, self.constant()]) for _ in range(2))
        forms = [
            u.diff(x, y) + (m * u.diff(x) - n * u.diff(y)) / (x - y),
            u.diff(y, 2) + 2 * m / y * u.diff(y) - n**2 * u.diff(x, 2),
            u.diff(x, y) + m * x * u.diff(x) + n * y * u.diff(y) + self.constant() * u + m * n * x * y * u,
        ]
        return [rng.choice(forms) - (self.source([x, y]) if self.chance(0.3) else 0)], [u]

    def transport(self):
        x, y = variables = [self.x, self.y]
        u = sp.Function("u")(x, y)
        damping = self.coefficient(variables, 0.7) if self.chance(0.4) else 0
        speeds = [self.coefficient([self.rng.choice(variables)], 0.7) for _ in variables]
        return [speeds[0] * u.diff(x) + speeds[1] * u.diff(y) + damping * u - self.source(variables)], [u]

    def potential(self):
        variables = [self.x, self.y]
        u = sp.Function("u")(*variables)
        known = self.coefficient(variables, 0.1) * self.coefficient(variables)
        known = known.xreplace({number: sp.nsimplify(number) for number in known.atoms(sp.Float)})
        return [u.diff(v) - known.diff(v) for v in variables], [u]

    def separation(self):
        unknowns = [sp.Function(name)(self.y) for name in "pqr"[: self.rng.randint(2, 3)]]
        return [sum(u * self.coefficient([self.x], 0.25) for u in unknowns)], unknowns

    def system(self):
        variables = [self.x, self.y][: self.rng.randint(1, 2)]
        unknowns = [sp.Function(name)(*variables) for name in "uv"]

        def term():
            orders = [(v, self.rng.choice([0, 0, 1, 1, 2])) for v in variables]
            return self.coefficient(variables, 0.85) * self.rng.choice(unknowns).diff(*orders)

        return [sum(term() for _ in range(self.rng.randint(1, 3))) for _ in range(2)], unknowns

    def graded(self):
        """Derivatives in z and w of equations in x and y, so that they can be integrated in layers."""
        x, y, z, w = self.x, self.y, self.z, sp.Symbol("w")
        u = sp.Function("u")(x, y, z, w)

        def equation():
            own = [
                u,
                u.diff(x),
                u.diff(x, 2) + self.constant() * u,
                u.diff(y) + self.coefficient([x], 0.6) * u,
            ]
            orders = self.rng.choice([(0, 1), (1, 0), (1, 1), (1, 2), (2, 1), (0, 2), (2, 0)])
            return self.rng.choice(own).diff(*zip((z, w), orders, strict=True))

        return [equation() for _ in range(self.rng.randint(3, 4))], [u]

    def data(self, unknown):
        """Values at a point, or on a line on which the last variable is constant."""
        *others, last = unknown.args
        start = self.rng.choice([0, 1, sp.S.Half]) * (-1 if last.is_negative else 1)
        value = self.coefficient(others) if others else self.constant()
        data = [unknown.subs(last, start) - value]
        return data + [unknown.diff(last).subs(last, self.rng.choice([start, 2 * start]))] * self.chance(0.3)

    def jump(self):
        x = self.x
        z = x + 2 if x.is_negative else x - 2
        pulse = sp.Piecewise((x, z < 0), (1, True))
        return self.rng.choice(
            [0, 0, 0, sp.Heaviside(z), sp.DiracDelta(z), sp.SingularityFunction(x, x - z, 1), pulse]
        )

    def evolution(self):
        x, t = self.x, self.y
        u = sp.Function("u")(t, x)
        c = self.coefficient([self.rng.choice([t, x, self.z, self.z])], 0.2)
        c = c.subs(self.z, u) if not c.has(sp.Integral, sp.Derivative, sp.Subs) else c.subs(self.z, x)
        right = self.rng.choice(
            [
                u.diff(x, 2) + c * u.diff(x),
                (c * u.diff(x)).diff(x),
                u.diff(x, 3) + c * u * u.diff(x),
                u * u.diff(x, 2) + c,
            ]
        )
        return u.diff(t) - right, [u]

    def metric(self):
        x, y = self.x, self.y
        c = self.coefficient(self.rng.choice([[x], [x], [x, y]]), 0.2)
        return self.rng.choice(
            [sp.diag(1, c), sp.diag(c, c), sp.diag(1, c**2), sp.Matrix([[c, 1], [1, 0]])]
        ), [x, y]


LINEAR = [
    "quadrature",
    "first_order",
    "second_order",
    "factored",
    "transport",
    "potential",
    "separation",
    "system",
    "special",
    "matrix",
    "characteristic",
    "hyperbolic",
]
WITH_DATA = ("quadrature", "first_order", "second_order", "factored", "transport", "potential")
APPLICATIONS = [("evolution", lie_symmetries), ("evolution", conservation_laws), ("metric", killing_vectors)]


def problem(seed):
    grammar = Grammar(seed)
    if seed % 8:
        kind = "graded" if seed % 16 == 7 else grammar.rng.choice(LINEAR)
        function, options = pdsolve_system, {"variables": [grammar.x]}
    else:
        (kind, function), options = grammar.rng.choice(APPLICATIONS), {}
        if kind == "metric" and grammar.chance(0.25):
            function, options = killing_tensors, {"rank": 2 + seed % 3 // 2}
        elif seed % 5 == 2:
            function = killing_yano_tensors if kind == "metric" else function
            options = {"rank": grammar.rng.choice([1, 2])} if kind == "metric" else {"degree": 1}
    given, unknowns = getattr(grammar, kind)()
    if function is pdsolve_system and kind in WITH_DATA and seed % 5 == 1:
        options["ics"] = grammar.data(unknowns[0])
        given = [given[0] - grammar.jump(), *given[1:]] if not unknowns[0].args[1:] else given
    given = sp.Matrix(given) if isinstance(given, list) else given
    present = [p for p in (grammar.a, grammar.b, grammar.h) if given.has(p)]
    return Problem(function, given, unknowns, options, present)


def vanishes(expr):
    """Whether `expr` is zero identically on some region, or has no value at all."""
    check = lambda expressions: Finding(first_failure(expressions, [expressions.read(expr)]) is None)  # noqa: E731
    return expr.has(sp.nan, sp.zoo) or finding_of(check, QUICK, None).holds is not False


def specialisations(case, rng):
    """Substitutions of special values that the assumptions allow, with a description of each."""
    z = sp.Dummy("z")
    for item in case.parameters:
        if isinstance(item, sp.Symbol):
            facts = item.assumptions0.items()
            allowed = [
                v
                for v in map(sp.sympify, SPECIAL_VALUES)
                if all(getattr(v, f"is_{k}") == t for k, t in facts)
            ]
            allowed = [v for v in allowed if v.is_real or not case.given.has(sp.Abs, sp.sign)]
            for value in allowed[:2] + rng.sample(allowed[2:], min(2, len(allowed[2:]))):
                yield f"{item} = {value}", lambda e, item=item, value=value: e.subs(item, value)
        else:
            # SymPy cannot put a value for h into a derivative with respect to h(x).
            by = [v for d in case.given.atoms(sp.Derivative) for v in d.variables if not v.is_Symbol]
            for value in () if by else (sp.S.Zero, sp.S.One, rng.choice([z, sp.exp(z), z**2])):
                chosen = sp.Lambda(z, value)
                yield f"{item} = {chosen}", lambda e, item=item, chosen=chosen: e.replace(item, chosen)


def faults(seed, timeout=2, note_seconds=lambda seconds: None):
    """What is wrong with the answer to a seeded problem, and how the call ended."""
    case = problem(seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("error", RefutedWarning)
        start = time.process_time()
        try:
            result = case.solve(timeout)
        except InternalError:
            raise
        except REFUSALS:
            return [], "refused"
        finally:
            note_seconds(time.process_time() - start)
        assert str(result)
        solution = getattr(result, "solution", result)
        if solution.status == "interrupted":
            return [], "interrupted"
        certificate = result.verify(timeout=timeout)
        found = []
        if False in (certificate.sound, certificate.general) or certificate.numerical.startswith("refuted"):
            found.append(f"verify() gives {certificate}")
        elif "contradicts" in certificate.method:
            found.append(f"the proof and the witness disagree: {certificate}")
        elif not (solution.generic or solution.data):
            for text, special in specialisations(case, random.Random(seed)):
                if fault := _fault_at(case, result, special, timeout):
                    found.append(f"{fault} at {text}, and nonzero is {solution.nonzero}")
    proof = "proved" if certificate else "undecided"
    return found, f"{solution.status}, {proof}, witness {certificate.numerical.partition(':')[0]}"


def _fault_at(case, result, special, timeout):
    """Unless `nonzero` excludes the special value, the answer must stay valid and general there."""
    if any(vanishes(special(factor)) for factor in result.nonzero):
        return None
    if case.function is pdsolve_system and result.status != "inconsistent":
        fault = _fault_of_the_values(result, special, timeout)
        if fault is None:
            return None
    try:
        again = case.solve(timeout, special)
    except REFUSALS:  # the input has no meaning there
        return None
    if case.function is not pdsolve_system:
        differs = None not in (again.dimension, result.dimension) and again.dimension != result.dimension
        return f"the dimension is {again.dimension}" if differs else None
    if result.status == "inconsistent":
        return "there is a solution" if again.status == "solved" else None
    return fault


def _fault_of_the_values(result, special, timeout):
    equations, free, conditions = (
        list(map(special, exprs)) for exprs in (result.equations, result.free, result.conditions)
    )
    values = {unknown: special(value) for unknown, value in result.values.items()}
    try:
        verdict = checkpdesol_system(
            equations, values, free, conditions, variables=result.variables, timeout=timeout
        )
    except REFUSALS as error:
        return f"the answer has no meaning ({error})"
    return f"the answer has {verdict}" if False in (verdict.sound, verdict.general) else None
