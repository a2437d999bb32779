"""All that we use of SymPy's private parts, apart from the patches in `plugin` and the witness's own.

Each shortcut gives what a public route gives, mostly at a fraction of the cost. A later SymPy may lack a
private name, and the public route is then taken.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache, cmp_to_key
from importlib import import_module
from types import CodeType, FunctionType
from typing import Any

import sympy as sp
from sympy.core.cache import clear_cache
from sympy.printing.latex import LatexPrinter

CANONICAL = cmp_to_key(sp.Basic.compare)  # Unlike SymPy's default order, it evaluates no integral.
# SymPy's functions that remember their results, by module: its cache, its assumptions and its tables.
MEMOISED = {
    "sympy.core.cache": ("wrapper",),
    "sympy.core.assumptions": ("getit", "_ask"),
    "sympy.integrals.meijerint": ("_create_lookup_table",),
    "sympy.integrals.heurisch": ("_symbols",),
}


def _defines(module: str, name: str) -> bool:
    """Whether the module has such a function, perhaps inside another."""
    codes = [f.__code__ for f in vars(import_module(module)).values() if isinstance(f, FunctionType)]
    for code in codes:
        codes += [inner for inner in code.co_consts if isinstance(inner, CodeType)]
    return any(code.co_name == name for code in codes)


@cache
def knows_memoised() -> bool:
    """Whether SymPy still has the functions in `MEMOISED`. A renaming would raise nothing by itself."""
    return all(_defines(m, name) for m, names in MEMOISED.items() for name in names)


def _presorted(kind: Any, args: list[sp.Expr]) -> sp.Expr:
    return kind._from_args(args, is_commutative=True) if _CAN_PRESORT else kind(*args)


def _can_presort() -> bool:
    """Whether SymPy still stores the parts of sums, products and derivatives as we do."""
    x, y = sp.symbols("x y")
    parts = [y, x**2, sp.sin(y), sp.log(x), sp.Function("f")(x)]
    ordered = tuple(sorted(parts, key=CANONICAL))
    is_ordered = all(
        hasattr(kind, "_from_args") and kind(*parts).args == ordered for kind in (sp.Add, sp.Mul)
    )
    return is_ordered and sp.Derivative(parts[-1], x).args == (parts[-1], sp.Tuple(x, 1))


_CAN_PRESORT = _can_presort()


def product(number: sp.Rational, factors: Iterable[sp.Expr]) -> sp.Expr:
    """The product of `factors`, of which none is a number or a product, and no two have the same base."""
    args = sorted(factors, key=CANONICAL)
    if len(args) == 1 and args[0].is_Add:
        return number * args[0]
    return _presorted(sp.Mul, args if number is sp.S.One else [number, *args])


def times(expr: sp.Expr, factor: sp.Expr) -> sp.Expr:
    """`expr` times a `factor` that is no number, product or power, and that `expr` does not hold."""
    number, rest = expr.as_coeff_Mul()
    return product(number, [factor] if rest is sp.S.One else [*sp.Mul.make_args(rest), factor])


def total(terms: Iterable[sp.Expr]) -> sp.Expr:
    """The sum of `terms`, of which none is zero or a sum, and no two differ only by a number."""
    numbers: list[sp.Expr] = []
    others: list[sp.Expr] = []
    for term in terms:
        (numbers if term.is_Number else others).append(term)
    return _presorted(sp.Add, [*numbers, *sorted(others, key=CANONICAL)])


def derivative(call: sp.Expr, counts: Sequence[tuple[sp.Symbol, int]]) -> sp.Expr:
    """What `call.diff(*counts)` gives, many times faster."""
    if not counts:
        return call
    if len(counts) > 1:
        counts = sorted(counts, key=lambda pair: pair[0].sort_key())
    if not _CAN_PRESORT:
        return call.diff(*counts)
    return sp.Expr.__new__(sp.Derivative, call, *(sp.Tuple(*pair) for pair in counts))


def is_differentiable_in(expr: sp.Expr) -> bool:
    """Whether SymPy takes a derivative with respect to `expr`."""
    if hasattr(expr, "_diff_wrt"):
        return bool(expr._diff_wrt)
    with suppress(ValueError):
        return bool(sp.diff(expr, expr) == 1)
    return False


def root_sum(poly: sp.PurePoly, function: sp.Lambda) -> sp.Expr:
    """The sum over the roots of an irreducible polynomial, which need not be factored again."""
    return getattr(sp.RootSum, "_new", sp.RootSum)(poly, function)


# The last symbol of each name. Like SymPy's cache, which it guards, it belongs to the process.
_LAST_OF_NAME: dict[str, Any] = {}


def forget_namesakes(items: Iterable[Any]) -> None:
    """SymPy compares the point of a `Subs` by its printed form. After a name is declared anew, its cache
    would hand back F'(x + t) with the old x.
    """
    named = {item.name: item for item in items if not isinstance(item, sp.Dummy)}
    if any(_LAST_OF_NAME.get(name, item) != item for name, item in named.items()):
        clear_cache()
    _LAST_OF_NAME.update(named)


def precision(number: sp.Float) -> int:
    """The number of bits."""
    return int(getattr(number, "_prec", None) or sp.srepr(number).rpartition("precision=")[2][:-1])


def latex_settings(printer: Any) -> dict[str, Any]:
    """The options that the user gave to `latex`, as another printer takes them."""
    settings, known = getattr(printer, "_settings", {}), getattr(LatexPrinter, "_default_settings", ())
    return {key: settings[key] for key in known if key in settings}


def differentiated(expr: sp.Expr, by: Iterable[sp.Symbol]) -> sp.Expr:
    """One derivative after another. For a higher one SymPy would simplify, which takes far longer."""
    for variable in by:
        expr = expr.diff(variable)
    return expr
