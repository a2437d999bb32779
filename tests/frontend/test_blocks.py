"""Seeded properties of the building blocks, checked with SymPy alone."""

import random
from itertools import combinations

import pytest
import sympy as sp
from support import functions, is_zero, random_form, random_system, random_unknowns, t, x, y, z

from sympy_syzint import (
    InputError,
    divergence_form,
    divint,
    groebner_basis,
    integrate_exact,
    syzygies,
    syzygy_integrate,
)


def component(tensor, index):
    """Of an antisymmetric tensor that is stored by one order of each set of indices."""
    for key, value in tensor.items():
        if set(key) == set(index) and len(set(index)) == len(index):
            return sp.LeviCivita(*(key.index(v) for v in index)) * value
    return sp.S.Zero


def divergence(tensor, variables, rank):
    return {
        index: sp.expand(sum(component(tensor, (*index, v)).diff(v) for v in variables))
        for index in combinations(variables, rank)
    }


@pytest.mark.parametrize("seed", range(40))
def test_divint_returns_potentials_of_the_same_current(seed):
    rng = random.Random(seed)
    variables = [x, y, z, t][: rng.randint(2, 4)]
    rank = 2 if len(variables) > 2 and seed % 4 == 0 else 1
    unknowns = random_unknowns(rng, variables, 3)
    q = {index: random_form(rng, unknowns, variables, 2) for index in combinations(variables, rank + 1)}
    current = divergence(q, variables, rank)
    result = divint(current, unknowns, variables=variables)
    for index, value in divergence(result.potentials, variables, rank).items():
        rest = sp.expand(current[index] - value)
        assert rest == 0 or groebner_basis([*result.equations, rest]) == groebner_basis(result.equations)


def test_divint_refuses_a_current_that_is_not_conserved():
    f = functions("f", x, y)
    with pytest.raises(InputError, match="not conserved"):
        divint({x: f, y: f})


@pytest.mark.parametrize("seed", range(30))
def test_integrating_a_derivative_gives_it_back(seed):
    rng = random.Random(seed)
    unknowns = random_unknowns(rng, [x, y, z], 3)
    form = random_form(rng, unknowns, [x, y, z], 4, transcendental=True)
    assert is_zero((integrate_exact(form.diff(x), x, unknowns) - form).diff(x))
    assert integrate_exact(form.diff(x) + unknowns[0], x, unknowns) is None


@pytest.mark.parametrize("seed", range(20))
def test_a_divergence_is_recognised(seed):
    rng = random.Random(seed)
    unknowns = functions("f g", x, y, z)
    used = rng.sample([x, y, z], rng.randint(2, 3))
    expr = sum(random_form(rng, unknowns, [x, y, z], 2).diff(v) for v in used)
    current = divergence_form(expr, unknowns)
    assert len(current) <= len(used)
    assert is_zero(sum(value.diff(v) for v, value in current.items()) - expr)
    assert divergence_form(expr + unknowns[0], unknowns) is None


def small_system(seed):
    rng = random.Random(seed)
    variables = [x, y, z][: rng.randint(2, 3)]
    unknowns = random_unknowns(rng, variables, rng.randint(1, 2))
    return [random_form(rng, unknowns, variables, rng.randint(1, 2)) for _ in range(3)], unknowns, variables


@pytest.mark.parametrize("seed", range(25))
def test_syzygies_vanish_identically(seed):
    equations, unknowns, variables = small_system(seed)
    named = dict(zip(functions("e1 e2 e3", *variables), equations, strict=True))
    found = syzygies(named, unknowns, variables=variables)
    assert found
    assert all(is_zero(syzygy.subs(named)) for syzygy in found)


def leader(expr, unknowns, variables, ranking):
    def rank(term):
        unknown, counts = (term.expr, dict(term.variable_count)) if term.is_Derivative else (term, {})
        index, place = [counts.get(v, 0) for v in variables], -unknowns.index(unknown)
        return {"orderly": (sum(index), index, place), "lexicographic": (index, place)}.get(
            ranking, (place, sum(index), index)
        )

    return max(terms_of(expr, unknowns), key=rank, default=None)


def terms_of(expr, unknowns):
    derivatives = expr.atoms(sp.Derivative)
    bare = expr.xreplace({d: sp.Dummy() for d in derivatives})
    return [*derivatives, *(u for u in unknowns if bare.has(u))]


def index_of(term, variables):
    unknown, counts = (term.expr, dict(term.variable_count)) if term.is_Derivative else (term, {})
    return unknown, [counts.get(v, 0) for v in variables]


def prolonged(expr, lead, target, variables):
    """The derivative of `expr` that has the leader `target`, made monic; None if there is none."""
    (f, low), (g, high) = index_of(lead, variables), index_of(target, variables)
    if f != g or any(i > j for i, j in zip(low, high, strict=True)):
        return None
    for v, i, j in zip(variables, low, high, strict=True):
        expr = expr.diff(v, j - i)
    return expr / slope(expr, target)


def slope(expr, term):
    marks = {d: sp.Dummy() for d in (*expr.atoms(sp.Derivative), term)}
    return expr.xreplace(marks).diff(marks[term])


@pytest.mark.parametrize("ranking", ["orderly", "lexicographic", "elimination"])
@pytest.mark.parametrize("seed", range(12))
def test_the_input_and_every_s_pair_reduce_to_zero(seed, ranking):
    rng = random.Random(seed)
    variables, unknowns = [x, y, z], functions("f g", x, y, z)
    equations = [random_form(rng, unknowns, variables, 2) for _ in range(2)] + [unknowns[0].diff(x, y)]
    basis = groebner_basis(equations, unknowns, ranking=ranking)
    leads = {e: leader(e, unknowns, variables, ranking) for e in basis}

    def reduces_to_zero(expr):
        while (expr := sp.expand(sp.together(expr).as_numer_denom()[0])) != 0:
            top = leader(expr, unknowns, variables, ranking)
            reducer = next(
                filter(None, (prolonged(e, lead, top, variables) for e, lead in leads.items())), None
            )
            if reducer is None:
                return False
            expr -= slope(expr, top) * reducer
        return True

    assert all(map(reduces_to_zero, equations))
    for left, right in combinations(basis, 2):
        (f, i), (g, j) = (index_of(leads[e], variables) for e in (left, right))
        if f == g:
            target = f.diff(*zip(variables, map(max, i, j), strict=True))
            assert reduces_to_zero(
                prolonged(left, leads[left], target, variables)
                - prolonged(right, leads[right], target, variables)
            )


def test_a_function_of_fewer_variables_gives_an_integrability_condition():
    f, g = functions("f", x), functions("g", y)
    assert g.diff(y) in groebner_basis([f + g], [f, g])


def test_an_inconsistent_system_has_the_basis_one():
    f = functions("f", x, y)
    assert groebner_basis([f.diff(x) - y, f.diff(y)]) == [1]


def test_one_equation_has_no_syzygy_to_integrate():
    f = functions("f", x, y)
    assert syzygy_integrate([f.diff(x, 2) - f.diff(y)]) is None
    with pytest.raises(InputError, match="not a syzygy"):
        syzygy_integrate([f.diff(x), f.diff(y)], syzygy=functions("e1", x, y))


def test_an_unknown_ranking_is_refused():
    with pytest.raises(InputError, match="orderly, lexicographic, elimination"):
        groebner_basis(random_system(random.Random(0))[0], ranking="best")
