"""Seeded systems of the paper's kind: one unknown of many variables under many equations of high order."""

import random

import sympy as sp


def high_order_system(seed, size):
    """An equation without a general solution, and mixed derivatives. Odd seeds add a variable coefficient."""
    rng = random.Random(f"high order {seed}")
    variables = sp.symbols(f"x1:{size + 1}")
    f = sp.Function("f")(*variables)
    a, b, c, *others = variables
    stubborn = [f.diff(a, 2) - f.diff(b), f.diff(a, 2) - f.diff(b, c), f.diff(a, b) - f.diff(c)]

    def mixed(order):
        return f.diff(*rng.choices(variables, k=order))

    equations = [rng.choice(stubborn), *(mixed(rng.randint(3, 5)) for _ in range(3 * size // 4))]
    if seed % 2 and len(others) >= 3:
        p, q, r = rng.sample(others, 3)
        shared = mixed(2)
        equations.append(p * shared.diff(q) + shared.diff(r))
    return equations, f
