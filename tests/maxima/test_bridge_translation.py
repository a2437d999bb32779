"""Translation in both directions."""

import random

import pytest
import sympy as sp

from maxima_bridge import MaximaTranslationError, check_solution, compare_antiderivative, integrate_exact
from maxima_bridge._dialogue import Dialogue
from maxima_bridge._names import Names
from maxima_bridge._reader import read
from maxima_bridge._vocabulary import CONSTANTS, FUNCTIONS, SUBSCRIPTED

pytestmark = pytest.mark.maxima

x, y = sp.symbols("x y")
POINT = {x: sp.Rational(3, 7), y: sp.Rational(5, 11)}

ODD_NAMES = [
    *("do", "step", "from", "if", "and", "numer", "domain", "linel", "derivative", "gamma", "beta", "lambda"),
    *("psi", "e", "i", "pi", "E", "I", "%e", "inf", "true", "v1", "u0", "jet1", "\N{GREEK SMALL LETTER XI}"),
    *("a b", "x'", '"', "/*", "1", "a;b$", "two\nlines", "<<end 3>>", "quit()"),
]


@pytest.mark.parametrize("name", ODD_NAMES)
def test_any_name_serves_as_symbol_and_function(maxima, name):
    variable = sp.Symbol(name)
    unknown = sp.Function(name)(variable, y)
    potential = variable**2 * unknown.diff(y)
    assert integrate_exact(potential.diff(variable), variable, [unknown], maxima) == potential


def test_namesakes_stay_apart(maxima):
    twins = [sp.Symbol("a"), sp.Symbol("a", positive=True), sp.Dummy("a"), sp.Dummy("a")]
    expr = sum(i * twin for i, twin in enumerate(twins, 1))
    assert sp.expand(integrate_exact(expr, x, [], maxima)) == sp.expand(x * expr)


def close(a, b):
    return abs(sp.N((a - b).subs(POINT), 20)) < 1e-12


@pytest.mark.parametrize(
    "expr",
    [
        *(function(*[y, x][-arity:]) for function, arity in FUNCTIONS.values() if function is not sp.sign),
        *(function(3, x) for function in SUBSCRIPTED.values()),
        *(constant**x for constant in CONSTANTS.values()),
        sp.hyper([y, 2], [3], x),
        sp.factorial(x),
    ],
    ids=str,
)
def test_both_systems_mean_the_same_function(maxima, expr):
    dialogue = Dialogue(maxima)
    text, (a, b) = dialogue.writer.write(expr), map(dialogue.writer.write, POINT)
    assert close(dialogue.ask(text), expr)
    value = f"rectform(float(subst([{a} = float(3/7), {b} = float(5/11)], {text})))"
    assert close(dialogue.ask(f"rationalize(float({value}))"), expr)


def random_expression(rng, depth):
    if depth == 0:
        return rng.choice([x, y, -x, sp.Rational(-2, 3), sp.Integer(2), sp.pi])
    a, b = random_expression(rng, depth - 1), random_expression(rng, depth - 1)
    return rng.choice(
        [a + b, a - b, a * b, a / (1 + b**2), sp.exp(-a) * b, y**-a, -(x**y) * a, sp.sqrt(x) * b]
    )


@pytest.mark.parametrize("seed", range(20))
def test_round_trip_keeps_precedence(maxima, seed):
    expr = random_expression(random.Random(seed), 3)
    dialogue = Dialogue(maxima)
    assert close(dialogue.ask(dialogue.writer.write(expr)), expr)


@pytest.mark.parametrize(
    "expr",
    [0.5 * x, sp.floor(x), sp.Piecewise((x, x > 0), (0, True)), sp.oo * x, sp.Symbol("A", commutative=False)],
    ids=str,
)
def test_untranslatable_input(maxima, expr):
    with pytest.raises(MaximaTranslationError):
        integrate_exact(expr, x, [], maxima)
    assert compare_antiderivative(expr, x, x, [], maxima).agrees is None
    assert check_solution([expr], {}, session=maxima)[0].holds is None


@pytest.mark.parametrize(
    "reply",
    ["", "1+", "(1", "[1,", "1 2", "1.5", "v1", "print(1)", "sin(1,2)", "jet1(0,0,1)", '"text"', "sin"],
)
def test_the_reader_refuses_what_is_outside_its_grammar(reply):
    with pytest.raises(MaximaTranslationError):
        read(reply, Names())
