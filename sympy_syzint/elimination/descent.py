"""Completion that trades unknowns for their Taylor coefficients, which have fewer variables.

If a power of one derivative vanishes, the unknown is a polynomial in that variable. Its coefficients fix it
and are fixed by it, so the dimension of the solution space stays, and so does what the system implies.
The certificate rests on this, so it shares nothing with the solver's steps of integration.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from math import inf

from ..field.traits import bits
from ..forms.calculus import Substitution, unknowns_of
from ..forms.linalg import Echelon, Form, Linear, lifted, solved_for, split_form
from ..forms.space import ONE, UNKNOWN, Space
from .completion.basis import Basis
from .completion.completion import Completion
from .completion.equation import Equation
from .completion.hilbert import cones, dimension
from .groebner import complete, renaming

_CHEAP = 10  # a price of completion
_SHORT = 3  # terms


class Descent:
    def __init__(self, space: Space, forms: Iterable[Form], unknowns: Sequence[int]) -> None:
        self.space = space
        self._completion = Completion(space)
        # Functions of more variables rank higher, so that they are the ones to be eliminated.
        copies = {unknown: space.new(space.masks[unknown]) for unknown in unknowns}
        self._unknowns = dict.fromkeys(copies.values())
        self._substitutions = [renaming(space, copies)]
        self._seen = 0  # how many entries of the completion's log were read
        self._orders: dict[int, dict[int, int]] = {}  # by unknown and variable: an order that vanishes
        self._solved: list[Equation] = []  # those that give their leading unknown in others
        self._discarded = False  # since the pairs were last checked
        self._record, self._recorded = Basis(space), 0  # the first entries of the log, to reduce with
        self._completion.add_forms(self._substitutions[0].form(form)[0] for form in forms)
        self._work = self._steps()

    def run(self, until: Callable[[], bool]) -> bool:
        """Whether the test `until` holds, as soon as it does or else once the basis is complete.

        After an exception the basis stays incomplete, and the object must not be used again.
        """
        budget = self.space.field.budget
        start = next_turn = budget.spent
        for _ in self._work:
            # The test is passed over so often that it takes only a small share of the work.
            if (before := budget.spent) >= next_turn:
                if until():
                    return True
                next_turn = budget.spent + min(4 * (budget.spent - before), 10**6) + (before - start) // 10
        return until()

    def _steps(self) -> Iterator[None]:
        for _ in complete(self._completion):
            self._read_log()
            # The cheap tasks go first, since they tell which coefficients are needed at all.
            while (self._solved or self._orders) and (self._completion.next_price() or inf) > _CHEAP:
                self._substitute(self._eliminated() or self._expanded())
                self._read_log()
            yield
        # A pair may have been reduced to zero by an equation that is gone.
        if self._discarded and not self._completion.basis.inconsistent:
            self._discarded = False
            self._completion.recheck()
            yield from self._steps()

    def dimension_bound(self) -> int | None:
        """What the consequences so far leave of the dimension; None for no bound."""
        return dimension(cones(self._completion.basis, self._unknowns))

    def free_orders(self) -> list[int]:
        """The orders of the free Taylor coefficients of the original unknowns, once finitely many are left.

        A derivative is free if its normal form does not depend on those of the lower ones.
        """
        space, basis, echelon = self.space, self._completion.basis, Echelon(self.space.field)
        orders: list[int] = []
        layer = {space.keys[unknown] for unknown in self._substitutions[0].values}
        while layer:
            forms = ((key, basis.reduce(self._image({key: space.field.one}))) for key in sorted(layer))
            free = [key for key, form in forms if echelon.add({k: c for k, c in form.items() if k != ONE})]
            orders += map(space.order, free)
            layer = {key + space.step[v] for key in free for v in bits(space.mask(key))}
        return orders

    def not_implied(self, forms: Sequence[Form]) -> int | None:
        """The position of the first of `forms`, in the original unknowns, that the system does not imply."""
        position = 0

        def implies_all() -> bool:
            nonlocal position
            while position < len(forms) and self.reduces_to_zero(forms[position]):
                position += 1
            return position == len(forms)

        return None if implies_all() or self.run(until=implies_all) else position

    def is_inconsistent(self) -> bool:
        return self.not_implied([{ONE: self.space.field.one}]) is None

    def reduces_to_zero(self, form: Form) -> bool:
        """Reduce by every equation so far, since the ones that replaced them may not be in the basis yet."""
        for equation in self._completion.log[self._recorded :]:
            if equation.unknowns.keys() <= self._unknowns.keys():
                self._record.insert(equation)
        self._recorded = len(self._completion.log)
        return self._record.inconsistent or not self._record.normal_form(self._image(form))

    def _image(self, form: Form) -> Form:
        for substitution in self._substitutions:
            form = substitution.form(form)[0]
        return form

    def _discard(self, equation: Equation) -> None:
        self._completion.discard(equation)
        self._discarded = True

    def _read_log(self) -> None:
        """Split the new equations by the variables that none of their unknowns has, and note the simple."""
        field, log = self.space.field, self._completion.log
        while self._seen < len(log):
            equation = log[self._seen]
            self._seen += 1
            if not equation.alive:
                continue
            explicit = bits(equation.variables & ~equation.arguments)
            if indices := [field.variables[v].index for v in explicit if field.is_plain(v)]:
                self._discard(equation)
                self._completion.add_forms(split_form(field, equation.form, indices).values())
            elif _gives_its_lead(equation):
                self._solved.append(equation)
            elif (found := _vanishing_power(equation)) is not None:
                variable, order = found
                known = self._orders.setdefault(equation.lead & UNKNOWN, {})
                known[variable] = min(order, known.get(variable, order))

    def _substitute(self, values: dict[int, Linear]) -> None:
        if not values:
            return
        for unknown in values:
            del self._unknowns[unknown]
            self._orders.pop(unknown, None)
        self._record, self._recorded = Basis(self.space), 0  # it must not bring these unknowns back
        self._substitutions.append(substitution := Substitution(self.space, values))
        for equation in [e for e in self._completion.log if e.alive and values.keys() & e.unknowns.keys()]:
            self._discard(equation)
            self._completion.add_forms([substitution.form(equation.form)[0]])

    def _eliminated(self) -> dict[int, Linear]:
        """Values for unknowns that equations give outright; none of these unknowns occurs in a value."""
        values: dict[int, Linear] = {}
        for equation in sorted((e for e in self._solved if e.alive), key=lambda e: (e.lead, e.size)):
            if not values.keys() & equation.unknowns.keys():
                values[equation.lead & UNKNOWN] = solved_for(
                    lifted(self.space.field, equation.form), equation.lead
                )
        self._solved = []
        return values

    def _expanded(self) -> dict[int, Linear]:
        """Polynomials for the unknowns, without the monomials whose derivative reduces to zero."""
        space, field, values = self.space, self.space.field, {}
        for unknown, orders in self._orders.items():
            monomials = {space.keys[unknown]: field.ONE}
            for variable, order in orders.items():
                for key, monomial in list(monomials.items()):
                    for _ in range(1, order):
                        key, monomial = key + space.step[variable], monomial * field.variables[variable].value
                        if not self._completion.basis.reduce({key: field.one}):
                            break
                        monomials[key] = monomial
            mask = space.masks[unknown] & ~sum(1 << variable for variable in orders)
            values[unknown] = {space.new_key(mask): monomial for monomial in monomials.values()}
            self._unknowns.update(dict.fromkeys(unknowns_of(values[unknown])))
        return values


def _gives_its_lead(equation: Equation) -> bool:
    """Whether the leading unknown equals a few terms, or terms in functions of fewer variables."""
    space, lead = equation.space, equation.lead
    mask = space.mask(lead)
    if not lead or space.order(lead) or equation.variables != mask or equation.swells_if_substituted:
        return False
    if len(equation.form[lead]) > _SHORT:  # Reduction does the same, and it can put off a long result.
        return False
    return len(equation.form) <= _SHORT or all(
        space.mask(key) != mask for key in equation.form if key != lead
    )


def _vanishing_power(equation: Equation) -> tuple[int, int] | None:
    """A variable, and an order at which the leading unknown's derivative in it plainly vanishes."""
    space, field, form, lead = equation.space, equation.space.field, equation.form, equation.lead
    if len(counts := space.counts(lead)) != 1:
        return None
    ((variable, order),) = counts
    if len(form) == 1:
        return variable, order
    if any(space.mask(key) >> variable & 1 for key in form if key != lead) or not field.is_plain(variable):
        return None
    index = field.variables[variable].index
    if form[lead].degrees()[index]:
        return None
    return variable, order + 1 + int(field.joined(form.values()).degrees()[index])
