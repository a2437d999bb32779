"""The introductory system of Wolf's paper."""

from sympy import Function, symbols

from sympy_syzint import pdsolve_system

x, y, z = symbols("x y z")
f = Function("f")(x, y, z)

print(pdsolve_system([f.diff(y, z, z), f.diff(x, 2) + f.diff(z)], [f]))
