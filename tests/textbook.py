"""Initial and boundary value problems from textbooks, each with its known solution."""

from typing import NamedTuple

import sympy as sp
from sympy import (
    DiracDelta,
    Eq,
    Heaviside,
    Integral,
    Piecewise,
    SingularityFunction,
    cos,
    exp,
    log,
    pi,
    sin,
    sqrt,
)

x, y, z, t, s, a, b, n = sp.symbols("x y z t s a b n")
r, c, k, L, w, T = sp.symbols("r c k L omega T", positive=True)
m = sp.Symbol("m", negative=True)
Y, X, u, v, f, g, h = (sp.Function(name) for name in "YXuvfgh")


class Problem(NamedTuple):
    equations: object
    unknowns: list
    ics: object
    solution: list  # one expression for each unknown


def ode(equation, ics, solution):
    return Problem(equation, [Y(t)], ics, [solution])


def pde(equation, ics, solution, unknown=None):
    return Problem(equation, [U if unknown is None else unknown], ics, [solution])


y0, y1, y2, y4 = (Y(t).diff(t, order) for order in (0, 1, 2, 4))
rest = {Y(0): 0, y1.subs(t, 0): 0}
U, P, R, S = u(x, t), u(x, y), u(r, t), u(x, y, z)
wave, speed = U.diff(t, 2) - c**2 * U.diff(x, 2), U.diff(t).subs(t, 0)
unit_wave = wave.subs(c, 1)

PROBLEMS = {
    # Constants.
    "decay": ode(y1 + k * y0, {Y(0): a}, a * exp(-k * t)),
    "oscillator": ode(y2 + w**2 * y0, {Y(0): a, y1.subs(t, 0): b}, a * cos(w * t) + b * sin(w * t) / w),
    "critical damping": ode(y2 + 2 * y1 + y0, [Eq(Y(0), 1), Eq(y1.subs(t, 0), 0)], (1 + t) * exp(-t)),
    "resonance": ode(y2 + y0 - cos(t), rest, t * sin(t) / 2),
    "later start": ode(y1 - 2 * t * y0, {Y(T): 1}, exp(t**2 - T**2)),
    "negative start": ode(t * y1 - 1, {Y(-1): 0}, log(-t)),
    "two points": ode(y2 + k**2 * y0, {Y(0): 0, Y(L): 1}, sin(k * t) / sin(k * L)),
    "cooling fin": ode(y2 - k**2 * y0, {Y(0): 1, y1.subs(t, L): 0}, sp.cosh(k * (L - t)) / sp.cosh(k * L)),
    "Robin": ode(y2, [Y(0) - 1, y1.subs(t, 1) + k * Y(1)], 1 - k * t / (1 + k)),
    "periodic": ode(y1 + y0 - sin(t), [Eq(Y(0), Y(2 * pi))], (sin(t) - cos(t)) / 2),
    "Duhamel": ode(y1 + y0 - f(t), {Y(0): 0}, exp(-t) * Integral(exp(s) * f(s), (s, 0, t))),
    "no closed form": ode(y1 - t**t, {Y(1): 2}, 2 + Integral(s**s, (s, 1, t))),
    "Poiseuille": ode((t * y1).diff(t) / t + 4, {y1.subs(t, 0): 0, Y(L): 0}, L**2 - t**2),
    "Bessel": ode(t * y2 + y1 + t * y0, {Y(0): 1}, sp.besselj(0, t)),
    "Lane-Emden": ode(y2 + 2 * y1 / t + y0, {Y(0): 1, y1.subs(t, 0): 0}, sin(t) / t),
    "Coulomb": ode((t**2 * y1).diff(t), {Y(sp.oo): 0, Y(L): 1}, L / t),
    "evanescent": ode(y2 - k**2 * y0, {Y(0): 1, sp.Limit(Y(t), t, sp.oo): 0}, exp(-k * t)),
    "decay chain": Problem(
        [X(t).diff(t) + a * X(t), y1 - a * X(t) + b * y0],
        [X(t), y0],
        {X(0): 1, Y(0): 0},
        [exp(-a * t), a * (exp(-a * t) - exp(-b * t)) / (b - a)],
    ),
    "potential": pde([P.diff(x) - 2 * x * y, P.diff(y) - x**2], {u(a, b): 0}, x**2 * y - a**2 * b, P),
    # Sources that jump.
    "switched circuit": ode(y1 + y0 - Heaviside(t - 1), {Y(0): 0}, (1 - exp(1 - t)) * Heaviside(t - 1)),
    "kick": ode(y2 + y0 - DiracDelta(t - T), rest, sin(t - T) * Heaviside(t - T)),
    "impulse response": ode(y2 + 4 * y0 - DiracDelta(t), rest, sin(2 * t) * Heaviside(t) / 2),
    "pulse": ode(
        y1 - Piecewise((0, t < 0), (t, t < 1), (0, True)),
        {Y(-1): 0},
        Piecewise((t**2 / 2, t < 1), (0.5, True)),
    ),
    "cantilever": ode(
        y4 - SingularityFunction(t, 2, -1),
        {**rest, y2.subs(t, 2): 0, y2.diff(t).subs(t, 2): 0},
        Piecewise((t**2 - t**3 / 6, t < 2), (2 * t - sp.Rational(4, 3), True)),
    ),
    "simply supported beam": ode(
        y4 - SingularityFunction(t, L / 2, -1),
        {Y(0): 0, Y(L): 0, y2.subs(t, 0): 0, y2.subs(t, L): 0},
        L**2 * t / 16 - t**3 / 12 + SingularityFunction(t, L / 2, 3) / 6,
    ),
    "Green's function": ode(y2 + DiracDelta(3 * t - 1), {Y(0): 0, Y(1): 0}, sp.Min(2 * t, 1 - t) / 9),
    # Free functions.
    "transport": pde(U.diff(t) + c * U.diff(x), {u(x, 0): f(x)}, f(x - c * t)),
    "signalling": pde(U.diff(t) + c * U.diff(x) + k * U, {u(0, t): g(t)}, exp(-k * x / c) * g(t - x / c)),
    "travelling front": pde(U.diff(t) + U.diff(x), {u(x, 0): Heaviside(x)}, Heaviside(x - t)),
    "stretching": pde(U.diff(t) + x * U.diff(x) - 1, [u(x, 0) - sin(x)], t + sin(x * exp(-t))),
    "given source": pde(U.diff(t) + U.diff(x) - h(x, t), {u(x, 0): 0}, Integral(h(x - t + s, s), (s, 0, t))),
    "rotation": pde(y * P.diff(x) - x * P.diff(y), {u(x, 0): cos(x)}, cos(sqrt(x**2 + y**2)), P),
    "negative branch": pde(
        y * u(m, y).diff(m) - m * u(m, y).diff(y), {u(m, 0): m}, -sqrt(m**2 + y**2), u(m, y)
    ),
    "Euler": pde(x * P.diff(x) + y * P.diff(y) - 2 * P, {u(x, 1): f(x)}, y**2 * f(x / y), P),
    "parabola": pde(P.diff(x) - 1, {u(s**3, s): s**2}, x - y**3 + y**2, P),
    "diagonal": pde(P.diff(x) - P.diff(y) + P, {u(s, s): exp(s)}, exp(y), P),
    "circle": pde(x * P.diff(x) + y * P.diff(y) - 2 * P, {u(cos(s), sin(s)): 1}, x**2 + y**2, P),
    "three variables": pde(
        S.diff(z) + y * S.diff(x) - x * S.diff(y), {u(x, y, 0): x}, x * cos(z) - y * sin(z), S
    ),
    "acoustics": Problem(
        [U.diff(t) + v(x, t).diff(x), v(x, t).diff(t) + U.diff(x)],
        [U, v(x, t)],
        {u(x, 0): f(x), v(x, 0): 0},
        [(f(x - t) + f(x + t)) / 2, (f(x - t) - f(x + t)) / 2],
    ),
    "d'Alembert": pde(
        wave,
        {u(x, 0): f(x), speed: g(x)},
        (f(x - c * t) + f(x + c * t)) / 2 + Integral(g(s), (s, x - c * t, x + c * t)) / (2 * c),
    ),
    "string": pde(unit_wave, {u(x, 0): sin(x), speed: 0, u(0, t): 0, u(pi, t): 0}, sin(x) * cos(t)),
    "forced wave": pde(unit_wave - x * t, {u(x, 0): 0, speed: 0}, x * t**3 / 6),
    "Goursat": pde(P.diff(x, y) - 1, {u(x, 0): sin(x), u(0, y): y**2}, x * y + sin(x) + y**2, P),
    "characteristic cone": pde(unit_wave, {u(x, x): x**2, u(x, -x): x}, (x + t) ** 2 / 4 + (x - t) / 2),
    "Picard": pde(unit_wave, {u(x, 0): x**2, u(x, x): 0}, (x - t) ** 2),
    "spherical wave": pde(
        R.diff(t, 2) - R.diff(r, 2) - 2 * R.diff(r) / r,
        {u(r, 0): f(r), R.diff(t).subs(t, 0): 0},
        ((r + t) * f(r + t) + (r - t) * f(r - t)) / (2 * r),
        R,
    ),
    "Cauchy for Laplace": pde(
        P.diff(x, 2) + P.diff(y, 2), {u(x, 0): x**3, P.diff(y).subs(y, 0): 0}, x**3 - 3 * x * y**2, P
    ),
    "passive variable": pde(U.diff(x, 2), {u(0, t): f(t), u(L, t): g(t)}, f(t) + x * (g(t) - f(t)) / L),
}
