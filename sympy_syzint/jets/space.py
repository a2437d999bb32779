"""Jet space on the coefficient field: each derivative of a dependent variable is a variable of its own."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator
from typing import NamedTuple

import sympy as sp

from ..budget import Budget, DivisionByZero, GaveUp
from ..budget.limits import MAX_VARIABLES
from ..errors import DegenerateError, InputError
from ..expressions.reality import moduli_in
from ..expressions.substitution import composed
from ..field.differential import Frac
from ..field.plan import Plan
from ..field.ring import Poly
from ..field.traits import Kind, bits
from ..field.undefined_functions import as_call, carried_out, placeholder, with_meanings
from ..forms.linalg import Form, Linear, add_term, size
from ..reading.coefficients import coefficient
from ..reading.inventory import shortened
from ..reading.problem import Problem
from ..reading.reader import new_space
from ..reading.stand_ins import StandIns, name_of, symbol_for
from ..shortcuts import derivative
from ..writing.names import subscript_of, unused_name
from ..writing.tidy import tidy

_MAX_DEPTH = 60

KEEPS_SIGNS = "where each absolute value keeps its sign"


class Jet(NamedTuple):
    """A derivative of dependent variable number `function`."""

    function: int
    counts: tuple[int, ...]

    @property
    def order(self) -> int:
        return sum(self.counts)

    @property
    def directions(self) -> list[int]:
        """The variable of each differentiation, in increasing order."""
        return [i for i, k in enumerate(self.counts) for _ in range(k)]

    def shifted(self, i: int, by: int = 1) -> Jet:
        return Jet(self.function, tuple(k + by * (j == i) for j, k in enumerate(self.counts)))

    def divides(self, other: Jet) -> bool:
        return self.function == other.function and all(
            a <= b for a, b in zip(self.counts, other.counts, strict=True)
        )


class JetSpace:
    """`rules` solve the PDEs for their leading derivatives; "on shell" means with these substituted.

    An equation that is a polynomial of a higher degree in its leader is a `constraint` instead. That leader
    stays a coordinate, only its derivatives get rules, and `reduced` takes remainders modulo the equation.
    """

    def __init__(self, problem: Problem, plan: Plan, budget: Budget) -> None:
        self.functions = problem.unknowns
        names = {f.name for f in self.functions}
        for symbol in sp.Tuple(*problem.equations, *problem.variables).free_symbols:
            if name_of(symbol) in names:
                raise InputError(
                    f"the symbol {symbol} has the name of a dependent variable; rename one of them"
                )
        self.dimension = len(problem.variables)
        spare = plan.spare_variables + 12 * len(self.functions)
        roomy = dataclasses.replace(
            plan, spare_variables=spare, spare_generators=plan.spare_generators + spare
        )
        self.space = new_space(problem.variables, problem.room, roomy, budget)
        self.field = self.space.field
        self.field.plan = plan
        self.taken = set(problem.names) - names
        self.jets: dict[int, Jet] = {}  # by variable
        self.rules: dict[Jet, Frac] = {}
        self.constraints: dict[Jet, Poly] = {}
        self.is_quasilinear = True  # whether each equation is linear in its leader
        self.leading: list[Jet] = []  # the leaders of the equations themselves, without their consequences
        self.is_branch = False  # whether the rules hold on only one of several branches of the equations
        self.joins_signs = False  # whether the result is only what both signs of some of those have in common
        self.divisors: list[Poly] = []  # what the rules take not to vanish, as far as it holds jets
        self._variables: dict[Jet, int] = {}
        self._values: dict[Jet, Frac] = {}
        self._in_symbols: dict[sp.Basic, sp.Basic] = {}
        self._open: list[Jet] = []  # the values being computed
        for function in range(len(self.functions)):
            self.variable(self.base(function))
        self.equations = [self.read(equation) for equation in problem.equations]
        sizes = map(self.read, moduli_in(sp.Tuple(*problem.equations)))
        self.moduli = {
            g for size in sizes for g in self.field.support(size.num, size.den) if g.kind == Kind.ROOT
        }
        self.keeps_signs = False  # whether what stands under an absolute value is taken to keep its sign

    def base(self, function: int) -> Jet:
        return Jet(function, (0,) * self.dimension)

    def fresh_name(self, name: str) -> str:
        self.taken.add(name := unused_name(name, self.taken))
        return name

    def variable(self, jet: Jet) -> int:
        if jet not in self._variables:
            names = [self.field.variables[i].expr.name for i in jet.directions]
            subscript = subscript_of(names, [x.name for x in self.functions[jet.function].args])
            name = self.functions[jet.function].name + (f"_{subscript}" if subscript else "")
            symbol = symbol_for(self.fresh_name(name), self.expr_of(jet))
            self._variables[jet] = number = self.field.add_variable(symbol)
            self.jets[number] = jet
        return self._variables[jet]

    def coordinate(self, jet: Jet) -> Frac:
        return self.field.variables[self.variable(jet)].value

    def rank(self, variable: int) -> tuple[int, ...]:
        """Independent variables, then jets by order and function, however the equations were written."""
        jet = self.jets.get(variable)
        return (-1, variable) if jet is None else (jet.order, jet.function, *(-k for k in jet.counts))

    def jets_in(self, value: Frac) -> list[Jet]:
        return [self.jets[v] for v in bits(value.variables) if v in self.jets]

    def jet_of(self, expr: sp.Basic) -> Jet | None:
        function, counts = (
            (expr.expr, dict(expr.variable_count)) if isinstance(expr, sp.Derivative) else (expr, {})
        )
        if function not in self.functions or not counts.keys() <= set(function.args):
            return None
        pairs = expr.variable_count if counts else ()
        variables = self.field.variables[: self.dimension]
        return Jet(
            self.functions.index(function),
            tuple(sum(int(k) for v, k in pairs if v == x.expr) for x in variables),
        )

    def read(self, expr: sp.Expr) -> Frac:
        try:
            return coefficient(self.field, self.in_symbols(expr))
        except DivisionByZero:
            raise DegenerateError(f"{shortened(expr)} divides by an expression that is zero") from None

    def in_symbols(self, expr: sp.Basic) -> sp.Basic:
        if expr not in self._in_symbols:
            self.field.budget.spend(20)
            self._in_symbols[expr] = self._converted(expr)
        return self._in_symbols[expr]

    def _converted(self, expr: sp.Basic) -> sp.Basic:
        if (jet := self.jet_of(expr)) is not None:
            return self.field.variables[self.variable(jet)].expr
        if not (expr.is_Add or expr.is_Mul or expr.has(*(f.func for f in self.functions))):
            return expr
        call = as_call(expr)
        if call is not None and all(call.function != f.func for f in self.functions):
            return call._replace(args=tuple(map(self.in_symbols, call.args))).expr()
        if isinstance(expr, sp.Derivative | sp.Subs) and (done := carried_out(expr)) != expr:
            return self.in_symbols(done)
        is_moved = isinstance(expr, sp.Subs) and any(
            f.has(*expr.variables) for f in self.functions if expr.expr.has(f)
        )
        if is_moved or isinstance(expr, sp.Integral) or any(expr.func == f.func for f in self.functions):
            raise InputError(
                f"the term {shortened(expr)} has a dependent variable at other arguments or under an integral"
            )
        args = tuple(map(self.in_symbols, expr.args))
        return expr if args == expr.args else expr.func(*args)

    def expr_of(self, jet: Jet) -> sp.Expr:
        counts = [(self.field.variables[i].expr, k) for i, k in enumerate(jet.counts) if k]
        return derivative(self.functions[jet.function], counts)

    def meaning(self) -> dict[sp.Symbol, sp.Expr]:
        """The derivative that each jet symbol stands for."""
        return {self.field.variables[v].expr: self.expr_of(jet) for v, jet in self.jets.items()}

    def in_functions(self, expr: sp.Expr) -> sp.Expr:
        """`expr` with the user's functions and their derivatives in place of the jet symbols."""
        return with_meanings(expr, self.meaning())

    def set_rules(self, rules: dict[Jet, Frac]) -> None:
        self.rules, self._values = rules, {}

    def defining_equations(self) -> list[Frac]:
        """Equivalent equations whose linearisations do not degenerate on shell, as that of E**2 does."""
        if self.is_quasilinear and not self.is_branch:
            return self.equations
        solved = (self.coordinate(jet) - self.rules[jet] for jet in self.solved_leaders())
        return [*map(self.field.lift, self.constraints.values()), *solved]

    def solved_leaders(self) -> list[Jet]:
        """The leaders of the rules, without those that only differentiate a constraint."""
        return [jet for jet in self.rules if not any(other.divides(jet) for other in self.constraints)]

    def branch(self, stand_ins: StandIns) -> str | None:
        """The branch of the equations that was taken, in words."""
        solved = [(self.coordinate(jet), self.rules[jet]) for jet in self.solved_leaders()]
        solved += [(self.field.lift(c), self.field.ZERO) for c in self.constraints.values()]
        sides = (map(tidy, pair) for pair in (solved if self.is_branch else ()))
        parts = [" = ".join(shortened(stand_ins.restored(side)) for side in pair) for pair in sides]
        signs = KEEPS_SIGNS + " (listed is what holds for either sign of the derivatives)" * self.joins_signs
        # At a jump or a pole the sign must be kept, also if that shows only once the leader stands alone.
        below = self.field.variables_of(
            self.field.joined(e.den for e in (*self.equations, *self.rules.values()))
        )
        is_kept = self.keeps_signs or any((g.variables & below) >> self.dimension for g in self.moduli)
        return ", ".join(parts + [signs] * is_kept) or None

    def divide_by(self, poly: Poly) -> None:
        self.field.assume(poly)
        if self.field.variables_of(poly) >> self.dimension:
            self.divisors.append(poly)

    def is_direct(self) -> bool:
        """Whether the equations give their leaders without being differentiated."""
        own = (jet for equation in self.equations for jet in self.jets_in(equation))
        return all(jet in self.rules for jet in own if self.is_principal(jet))

    def is_principal(self, jet: Jet) -> bool:
        return any(leader.divides(jet) for leader in self.rules)

    def value(self, jet: Jet) -> Frac:
        """A derivative on shell."""
        if jet not in self._values:
            leader = next((leader for leader in self.rules if leader.divides(jet)), None)
            if jet in self._open or len(self._open) > _MAX_DEPTH:
                raise GaveUp(f"the rules for {self.expr_of(jet)} and other derivatives lead in a circle")
            self._open.append(jet)
            try:
                self._values[jet] = self.coordinate(jet) if leader is None else self.consequence(leader, jet)
            finally:
                self._open.pop()
        return self._values[jet]

    def consequence(self, leader: Jet, jet: Jet) -> Frac:
        """What the rule for `leader` says of its derivative `jet`."""
        if jet == leader:
            return self.on_shell(self.rules[leader])
        i = max(i for i in range(self.dimension) if jet.counts[i] > leader.counts[i])
        lower = jet.shifted(i, -1)
        unique = sum(other.divides(lower) for other in self.rules) == 1
        return self.total(self.value(lower) if unique else self.consequence(leader, lower), i, on_shell=True)

    def on_shell(self, value: Frac) -> Frac:
        for jet in self.jets_in(value):
            if self.is_principal(jet):
                value = composed(value, self.variable(jet), self.value(jet))
        return value

    def reduced(self, form: Form) -> Form:
        """A multiple of `form`, on shell, in which each constrained leader has less than its full degree."""
        field = self.field
        for leader, constraint in reversed(self.constraints.items()):
            x = field.variables[self.variable(leader)]
            parts = field.powers(constraint, x.index)
            degree = max(parts)
            while form and (top := max(int(c.degrees()[x.index]) for c in form.values())) >= degree:
                field.budget.spend(size(form) * (len(constraint) + 10))
                shift = x.poly ** (top - degree) * constraint
                leads = {key: field.powers(c, x.index).get(top, field.zero) for key, c in form.items()}
                rests = {key: field.reduce(c * parts[degree] - leads[key] * shift) for key, c in form.items()}
                form = {key: c for key, c in rests.items() if c}
        return form

    def _speeds(self, mask: int, i: int, on_shell: bool) -> Iterator[tuple[int, Frac]]:
        """The total derivative of each variable in `mask`, unless it is zero."""
        for v in bits(mask):
            if v == i:
                yield v, self.field.ONE
            elif v in self.jets:
                jet = self.jets[v].shifted(i)
                yield v, self.value(jet) if on_shell else self.coordinate(jet)

    def total(self, value: Frac, i: int, *, on_shell: bool = False) -> Frac:
        return sum(
            (value.diff(v) * s for v, s in self._speeds(value.variables, i, on_shell)), self.field.ZERO
        )

    def total_terms(
        self, terms: Linear, i: int, vanishes: Callable[[int], bool], *, on_shell: bool = False
    ) -> Linear:
        """The total derivative of an expression that is linear in unknown functions on jet space.

        A derivative of those that `vanishes` is left out.
        """
        result: Linear = {}
        for key, c in terms.items():
            if vanishes(key):
                continue
            self.field.budget.spend(100 + 20 * c.size)
            add_term(result, key, self.total(c, i, on_shell=on_shell))
            mask = sum(1 << v for v in bits(self.space.mask(key)) if not vanishes(key + self.space.step[v]))
            for v, speed in self._speeds(mask, i, on_shell):
                add_term(result, key + self.space.step[v], c * speed)
        return result

    def free_jets(self, order: int) -> list[Jet]:
        """The derivatives up to `order` that the equations leave free, lowest first."""
        layer = [self.base(function) for function in range(len(self.functions))]
        found = list(layer)
        for _ in range(order):
            following = {jet.shifted(i) for jet in layer for i in range(self.dimension)}
            layer = [jet for jet in following if not self.is_principal(jet)]
            if len(found) + len(layer) > MAX_VARIABLES:
                raise InputError(
                    f"the order {order} gives more derivatives than the limit of {MAX_VARIABLES}"
                )
            found += sorted(layer, key=lambda jet: ([-k for k in jet.counts], jet.function))
        return found

    def parameter(self) -> int:
        """A further variable, on which no dependent variable depends."""
        return self.field.add_variable(placeholder(f"lambda{len(self.field.variables)}"))
