"""Values of nodes at one sample point, with concrete functions in the place of undefined ones."""

from __future__ import annotations

import copy
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import partial
from typing import Any
from zlib import crc32

import mpmath
import sympy as sp
from mpmath.calculus.quadrature import GaussLegendre

from . import functions
from .functions import Number
from .graph import CannotEvaluate, Node, Op, parts
from .reading import Expressions

# The range of the symbols' sizes in each trial. An answer may hold on one side of a branch point only.
_RANGES = ((0.3, 0.9), (1.1, 2.5), (0.05, 0.3), (0.2, 4), (3, 12), (0.2, 4), (0.2, 4), (0.3, 0.9), (1.1, 5))
_FIRST_WITH_NEGATIVES = 7
TRIALS = len(_RANGES)
REGION = tuple(range(_FIRST_WITH_NEGATIVES))  # the trials in which only what is declared negative is so
# In further trials, symbols that are declared real take either sign: first all are negative, then some.
SIGNED_REGION = tuple(range(TRIALS, TRIALS + 6))
_LONGEST = 1e5  # of a finite range of integration
_SPECIAL_WORK = 300  # for one value of a special function
_EXPONENTIALS = 6  # how many make up a concrete function

# mpmath keeps its precision in a context. Ours leaves the user's alone, and threads take turns with it.
_CONTEXT = mpmath.MPContext()
_LOCK = threading.RLock()
_GAUSS = GaussLegendre(_CONTEXT)


@contextmanager
def precision(bits: int) -> Iterator[Any]:
    with _LOCK, _CONTEXT.workprec(bits):
        yield _CONTEXT


def _uniform(*seed: object) -> float:
    """A number between 0 and 1 that depends on nothing but the seed."""
    mixed = crc32(repr(seed).encode()) + 1
    return pow(mixed, 5, 2**31 - 1) / 2**31


def sample(symbol: Any, trial: int) -> Fraction:
    """A real value that the symbol's assumptions allow; for an imaginary symbol, its size."""
    name = getattr(symbol, "name", symbol), getattr(symbol, "is_Dummy", False)
    roll = _uniform(name, trial)
    if getattr(symbol, "is_zero", False):
        return Fraction(0)
    if trial in SIGNED_REGION:
        trial, free = trial - TRIALS, has_both_signs(symbol)
        negative = free and (trial < 2 or _uniform(trial, name) < 0.5)
    else:
        free = trial >= _FIRST_WITH_NEGATIVES and not getattr(symbol, "is_nonnegative", False)
        negative = free and (trial == _FIRST_WITH_NEGATIVES or _uniform(trial, name) < 0.5)
    if isinstance(symbol, sp.Symbol) and symbol.is_integer:  # A variable of our own is a Python number.
        allowed = [n for k in range(1, 16) for n in (k, -k) if _allows(symbol, n)]
        allowed = [n for n in allowed if n > 0] or allowed or [0]
        return Fraction(allowed[int(roll * min(len(allowed), 7))])
    low, high = _RANGES[trial]
    size = Fraction(int((low + roll * (high - low)) * 2**24), 2**24)
    return -size if negative or getattr(symbol, "is_nonpositive", False) else size


def has_both_signs(symbol: Any) -> bool:
    """Whether the symbol is declared real, and its sign is left open."""
    return (
        isinstance(symbol, sp.Symbol)
        and bool(symbol.is_real)
        and not (symbol.is_nonnegative or symbol.is_nonpositive)
    )


def _allows(symbol: sp.Symbol, number: int) -> bool:
    return all(
        getattr(sp.Integer(number), f"is_{fact}") == true for fact, true in symbol.assumptions0.items()
    )


class Point:
    def __init__(self, expressions: Expressions, mp: Any, trial: int) -> None:
        self.expressions, self.mp, self.trial = expressions, mp, trial
        self.fixed: dict[Node, Number] = {}  # values that were chosen rather than sampled
        self._values: dict[Node, Number] = {}
        self._waves: dict[tuple[Any, tuple[Node, ...]], list[tuple[Number, list[Number]]]] = {}

    def moved(self, values: dict[Node, Number]) -> Point:
        """The point at which some nodes have other values."""
        other = copy.copy(self)
        other.fixed = self.fixed | values
        other._values, other._waves = dict(other.fixed), {}
        return other

    def __call__(self, node: Node) -> Number:
        value = self._values.get(node)
        if value is None:
            self._values[node] = value = self._compute(node)
        return value

    def _compute(self, node: Node) -> Number:
        mp, op, args = self.mp, node.op, node.args
        self.expressions.graph.spend()
        if op is Op.PRODUCT or op is Op.SUM:
            total = self(args[0])
            for arg in args[1:]:
                total = total * self(arg) if op is Op.PRODUCT else total + self(arg)
            return total
        if op is Op.POWER:
            if args[1].op is Op.CONSTANT and isinstance(args[1].data, int):
                return self(args[0]) ** args[1].data
            return functions.power(mp, self(args[0]), self(args[1]))
        if op is Op.CONSTANT:
            return self._constant(node.data)
        if op is Op.VARIABLE:
            value = sample(node.data, self.trial)
            return self._directed(node.data, mp.mpf(value.numerator) / value.denominator)
        if op is Op.FUNCTION:
            compute = partial(functions.value_of, mp, node.data, [self(arg) for arg in args])
            if functions.is_elementary(node.data):
                return compute()
            self.expressions.graph.spend(_SPECIAL_WORK)
            return self.expressions.watching(compute)
        if op is Op.CONJUGATE:
            return mp.conj(self(args[0]))
        return self._jet(node) if op is Op.JET else self._integral(*args)

    def _constant(self, number: Any) -> Number:
        mp = self.mp
        if isinstance(number, int):
            return mp.mpf(number)
        if isinstance(number, str):
            return mp.ldexp(1, -mp.prec * 2 // 5)
        if number.is_Rational:
            return mp.mpf(number.p) / number.q
        if number is sp.I:
            return mp.mpc(0, 1)
        if isinstance(number, sp.CRootOf):
            # SymPy refines a root by bisection, which is slow for many digits.
            coefficients = [int(c) for c in number.poly.all_coeffs()]
            start = mp.mpmathify(complex(number.eval_approx(15)))
            return mp.findroot(lambda z: mp.polyval(coefficients, z), start, solver="newton", verify=False)
        return mp.make_mpf(number._as_mpf_val(mp.prec))

    def _directed(self, item: Any, value: Number) -> Number:
        """`value`, turned off the real axis if the assumptions on `item` demand that."""
        if getattr(item, "is_real", None) is not False:
            return value
        return value * self.mp.mpc(0 if item.is_imaginary else 0.75, 1)

    def _jet(self, node: Node) -> Number:
        (function, counts), graph = node.data, self.expressions.graph
        rule = self.expressions.rules.get(function)
        if rule is not None and all(k >= least for k, least in zip(counts, rule.counts, strict=True)):
            extra = (k - least for k, least in zip(counts, rule.counts, strict=True))
            value = graph.diff_by(rule.value, rule.arguments, extra)
            return self(graph.substituted(value, dict(zip(rule.arguments, node.args, strict=True))))
        total = self.mp.zero
        for wave, rates in self._exponentials(function, node.args):
            for rate, count in zip(rates, counts, strict=True):
                wave = wave * rate**count if count else wave
            total += wave
        return total

    def _exponentials(self, function: Any, args: tuple[Node, ...]) -> list[tuple[Number, list[Number]]]:
        """The terms of the concrete function, each with its rate of growth in every argument."""
        if (function, args) not in self._waves:
            mp, seed = self.mp, (function.name, self.trial)
            facts = sp.Dummy(**function._kwargs) if function._kwargs else None
            if facts is not None and facts.is_rational:
                raise CannotEvaluate(f"no smooth function has the assumptions of {function}")
            size = self._directed(
                facts, mp.mpf(-0.25 if facts is not None and facts.is_nonpositive else 0.25)
            )
            self.expressions.graph.spend(_EXPONENTIALS * (5 + len(args)))
            self._waves[function, args] = waves = []
            for k in range(_EXPONENTIALS):
                rates = [mp.mpf(1.75 * _uniform(seed, k, i) - 0.75) for i in range(len(args))]
                exponent = mp.fdot(rates, map(self, args)) - _uniform(seed, k)
                waves.append((size * functions.value_of(mp, sp.exp, [exponent]), rates))
        return self._waves[function, args]

    def _integral(self, integrand: Node, bound: Node, *ends: Node) -> Number:
        mp, graph = self.mp, self.expressions.graph
        if len(ends) == 1:
            # At this point an antiderivative is just its constant of integration. Any choice serves that
            # is linear in the integrand and commutes with derivatives in the other variables.
            return self(graph.substituted(integrand, {bound: ends[0]})) * 0.6180339887
        if any(n.op is Op.JET and n.data[0] in self.expressions.rules for n in parts(integrand)):
            raise CannotEvaluate("a function under a condition is integrated between two limits")
        low, high = map(self, ends)
        if low == high:
            return mp.zero
        if not (mp.isfinite(low) and mp.isfinite(high)):
            return mp.quad(
                lambda s: self.moved({bound: s})(integrand), [low, high], maxdegree=mp.prec.bit_length() - 2
            )
        if abs(high - low) > _LONGEST:
            raise OverflowError  # The rule would miss a peak at every precision.
        # The number of nodes grows with the precision, so that the error of the rule is not stable either.
        nodes = _GAUSS.get_nodes(-1, 1, mp.prec.bit_length() - 4, mp.prec)
        half, middle = (high - low) / 2, (high + low) / 2
        return half * mp.fsum(w * self.moved({bound: middle + half * s})(integrand) for s, w in nodes)
