"""Short cuts for large systems agree with plain completion, on systems small enough for it."""

import random
from collections import Counter
from fractions import Fraction

import pytest
import sympy as sp
from support import a, functions, random_coefficient, random_form, random_system, t, x, y, z

from sympy_syzint import checkpdesol_system
from sympy_syzint.budget import Budget
from sympy_syzint.elimination.brackets.brackets import bracket_consequences, commutator
from sympy_syzint.elimination.brackets.characteristic import Transport
from sympy_syzint.elimination.completion.hilbert import cones, dimension
from sympy_syzint.elimination.descent import Descent
from sympy_syzint.elimination.groebner import eliminated, groebner
from sympy_syzint.elimination.modular.full_rank import constant_consequences
from sympy_syzint.elimination.modular.modular import ModularEchelon, rational
from sympy_syzint.field.plan import Plan
from sympy_syzint.forms.linalg import Echelon, cleared
from sympy_syzint.forms.space import ONE, UNKNOWN
from sympy_syzint.reading.problem import parse

f, g = functions("f g", t, x, y, z)


def read(equations, unknowns=None, variables=None, blocks=None):
    problem = parse(equations, unknowns, variables)
    reader = problem.reader(Plan(spare_generators=20), Budget())
    unknowns = [reader.declare(item, (blocks or {}).get(item)) for item in problem.unknowns]
    forms = [cleared(reader.field, reader.read(e))[0] for e in problem.equations]
    return reader, [form for form in forms if form], unknowns


def value(reader, expr):
    return reader.read(sp.sympify(expr)).get(ONE, reader.field.ZERO)


@pytest.mark.parametrize("seed", range(5))
def test_the_commutator_is_that_of_the_operators(seed):
    rng, reader = random.Random(seed), read([f + g])[0]
    variables, w = [v.expr for v in reader.field.variables], sp.Matrix([f, g])

    def entry():
        return rng.randint(-2, 2) * rng.choice([t, x * y, 1 / x, 1, z**2])

    def applied(operator, column):
        vector, matrix = operator
        return sum((c * column.diff(v) for c, v in zip(vector, variables, strict=True)), matrix * column)

    left, right = [([entry() for _ in variables], sp.Matrix(2, 2, lambda *_: entry())) for _ in range(2)]
    found = commutator(
        *(
            Transport(
                {v: value(reader, c) for v, c in enumerate(vector) if c},
                {place: value(reader, c) for place, c in matrix.todok().items()},
            )
            for vector, matrix in (left, right)
        )
    )
    field = reader.field
    vector = [field.expr(found.vector.get(v, field.ZERO)) for v in range(len(variables))]
    matrix = sp.Matrix(2, 2, lambda i, j: field.expr(found.matrix.get((i, j), field.ZERO)))
    expected = applied(left, applied(right, w)) - applied(right, applied(left, w))
    assert (applied((vector, matrix), w) - expected).expand().is_zero_matrix


@pytest.mark.parametrize("speeds", [(1, -1), (2, -3), (sp.Rational(1, 2), 5)])
@pytest.mark.parametrize("twist", [x**2, x * z, sp.exp(x), a * x**2])
def test_brackets_find_true_consequences_in_mixed_unknowns(speeds, twist):
    waves = [
        [w.diff(x) + c * w.diff(y), w.diff(t) + twist * w.diff(z) + w / t]
        for w, c in zip((f + 2 * g, f - g), speeds, strict=True)
    ]
    mixed = [e for p, q in zip(*waves, strict=True) for e in (p + q, p - q)]
    reader, forms, unknowns = read(mixed)
    space = reader.space
    found = bracket_consequences(space, forms)
    basis = groebner(space, forms)
    assert not any(basis.normal_form(form) for form in found)
    span = Echelon(space.field, [*found, *forms])
    slope = space.step[space.field.variable_number[z]]
    assert not any(span.reduce({space.keys[u] + slope: space.field.one}) for u in unknowns)


def transported_system(rng):
    """Transport equations for a mixture of unknowns, and at times one equation of another kind."""
    variables, unknowns = [t, x, y, z], [f, g, functions("h", *rng.sample([t, x, y, z], 2))]

    def c():
        return random_coefficient(rng, variables, transcendental=True) * rng.choice([0, 1, 1, 1, a])

    p, q, r, s = rng.sample(variables, 4)
    equations = []
    for w, other in rng.sample([(f + 2 * g, g), (f - g, f)], rng.randint(1, 2)):
        equations.append(w.diff(p) + rng.randint(-2, 2) * w.diff(q))
        equations.append(w.diff(r) + c() * w.diff(s) + c() * rng.choice([w, w, w, 0, other, unknowns[2], 1]))
    equations[0] += equations[-1]
    if rng.random() < 0.3:
        equations.append(random_form(rng, unknowns, variables, 2, order=1))
    return equations, unknowns, variables


def test_brackets_of_random_systems_follow_from_them():
    count = 0
    for seed in range(200):
        reader, forms, _ = read(*transported_system(random.Random(seed)))
        if found := bracket_consequences(reader.space, forms):
            count += len(found)
            assert not any(map(groebner(reader.space, forms).normal_form, found)), seed
    assert count > 30


def test_curvature_forces_a_combination_to_vanish():
    reader, forms, _ = read(
        [f.diff(x), g.diff(x), (f - g).diff(y) + x * (f - g), (f + g).diff(y) + y * (f + g)]
    )
    difference = cleared(reader.field, reader.read(f - g))[0]
    found = bracket_consequences(reader.space, forms)
    assert not Echelon(reader.field, found).reduce(difference)
    assert not any(map(groebner(reader.space, forms).normal_form, found))


def test_commuting_fields_give_nothing():
    reader, forms, _ = read([f.diff(x) + y * f.diff(z), f.diff(y) + x * f.diff(z)])
    assert bracket_consequences(reader.space, forms) == []


def rows_of(matrix):
    reader = read([f + a * g])[0]
    return reader.field, [{j: value(reader, c).num for j, c in enumerate(row) if c} for row in matrix]


def test_constant_combinations_are_found_in_a_matrix_of_lower_rank():
    hidden, other = sp.Matrix([[2, -3, 0, 0]]), sp.Matrix([[0, x, y, a]])
    field, rows = rows_of([list(p * hidden + q * other) for p, q in [(x, 1), (t, y), (x * z + t, z + y)]])
    (relation,) = constant_consequences(field, rows)
    assert {column: 2 * c / relation[0] for column, c in relation.items()} == {0: 2, 1: -3}


def test_a_relation_that_holds_only_at_the_point_modulo_the_prime_is_refused():
    field, _ = rows_of([])
    assert constant_consequences(field, [{0: field.one, 1: field.one * (10**40 + 1)}]) == []
    assert constant_consequences(*rows_of([[1, a]])) == []


@pytest.mark.parametrize("number", [Fraction(0), Fraction(-7), Fraction(22, 7), Fraction(-999, 1000)])
def test_small_fractions_come_back_from_their_residues(number):
    prime = 2**31 - 1
    assert rational(number.numerator * pow(number.denominator, -1, prime), prime) == number


def test_a_row_with_one_entry_counts_as_independent():
    echelon = ModularEchelon(rows_of([])[0], 7)
    assert [echelon.add(row) for row in ({3: 2}, {3: 5}, {3: 1, 1: 7})] == [True, False, False]


def polynomial_system(rng):
    """A random system, and derivatives that make some unknowns polynomials."""
    equations, unknowns, variables = random_system(rng)
    powers = [u.diff(v, rng.randint(1, 3)) for u in unknowns for v in u.args if rng.random() < 0.6]
    return [*equations[:2], *powers], unknowns, variables


@pytest.mark.parametrize("seed", range(80))
def test_descent_keeps_the_dimension_and_the_consequences(seed):
    rng = random.Random(seed)
    equations, functions_, variables = polynomial_system(rng)
    reader, forms, unknowns = read(equations, functions_, variables, dict.fromkeys(functions_, 1))
    space = reader.space
    basis, descent = groebner(space, forms), Descent(space, forms, unknowns)
    guesses = [random_form(rng, functions_, variables, rng.randint(1, 2)) for _ in range(6)]
    for form in [*(e.form for e in basis), *(cleared(space.field, reader.read(e))[0] for e in guesses)]:
        assert (descent.not_implied([form]) is None) == (basis.inconsistent or not basis.normal_form(form))
    if not basis.inconsistent:
        assert not descent.run(until=lambda: False)
        assert descent.dimension_bound() == dimension(cones(basis, unknowns))
        if descent.dimension_bound() is not None:
            assert Counter((order, 0) for order in descent.free_orders()) == cones(basis, unknowns)


@pytest.mark.parametrize("seed", range(30))
def test_elimination_generates_all_relations(seed):
    rng = random.Random(seed)
    potential, *fields = functions("p u v w", x, y)
    equations = [u - random_form(rng, [potential], [x, y], rng.randint(1, 2), order=1) for u in fields]
    reader, forms, unknowns = read(equations, [*fields, potential], blocks={potential: 9})
    space, kept = reader.space, unknowns[:3]
    relations, whole = eliminated(space, forms, kept), groebner(space, forms)
    assert all(key & UNKNOWN in kept for form in relations for key in form)
    assert not any(map(whole.normal_form, relations))
    generated = groebner(space, relations)
    assert not any(generated.normal_form(e.form) for e in whole if e.lead & UNKNOWN in kept)


def test_unknowns_that_descent_replaced_do_not_come_back():
    u, v = functions("u v", x, y, z, t)
    first, second = functions("F", x, t), functions("G", x)
    equations = [
        v.diff(t) + 2 * v.diff(x, z) - 3,
        2 * v + sp.exp(-x) * u.diff(y),
        t + (1 + y - t) * u.diff(z) + 2 * v.diff(y),
    ]
    values = {
        u: (y**3 / 6 + y**2 / 2 - 6 * t * y + 2 * y * second) * sp.exp(x) + z + first,
        v: 3 * t - y**2 / 4 - y / 2 - second,
    }
    assert checkpdesol_system(equations, values, [first, second])
