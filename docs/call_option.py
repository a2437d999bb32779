"""The price of a call option, for the page on boundary problems."""

from sympy import Function, Max, Rational, symbols

from sympy_syzint import pdsolve_system

s, t = symbols("s t")
V = Function("V")
rate, price = Rational(1, 20), V(s, t)
equation = price.diff(t) + s**2 * price.diff(s, 2) / 50 + rate * s * price.diff(s) - rate * price
pdsolve_system(equation, ics={V(s, 1): Max(s - 100, 0)}).plot({s: (60, 140), t: (0, 1)})
