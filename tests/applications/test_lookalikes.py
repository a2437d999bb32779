"""Objects in a user's field that vary, but would be taken for constants."""

import pytest
import sympy as sp
from sympy.diffgeom import TensorProduct
from sympy.diffgeom.rn import R2

from sympy_syzint import InputError, UnsupportedError, killing_vectors, lie_symmetries

t, x, y = sp.symbols("t x y")
u = sp.Function("u")(t, x)


def test_a_sum_over_coordinates():
    p, k = sp.IndexedBase("p"), sp.Symbol("k", integer=True)
    with pytest.raises(UnsupportedError, match="may depend on the variables"):
        killing_vectors(sp.eye(2), [p[0], p[1]]).admits({p[0]: sp.Sum(p[k] ** 2, (k, 0, 1))})


def test_a_coordinate_of_another_chart():
    plane = killing_vectors(TensorProduct(R2.dx, R2.dx) + TensorProduct(R2.dy, R2.dy))
    assert plane.admits({R2.x: -R2.y, R2.y: R2.x})
    with pytest.raises(InputError, match="another coordinate system"):
        plane.admits({R2.x: R2.r * sp.cos(R2.theta)})
    with pytest.raises(InputError, match="another coordinate system"):
        plane.generators[0](R2.r**2)


def test_a_function_with_the_name_of_a_coordinate():
    moving = sp.Function("x")(t)
    with pytest.raises(InputError, match="one object for both"):
        killing_vectors(sp.eye(2), [x, y]).admits({moving: moving})
    with pytest.raises(InputError, match="one object for both"):
        lie_symmetries(u.diff(t) - u.diff(x, 2)).admits({t: 2 * t, moving: moving})
    with pytest.raises(InputError, match="one object for both"):
        killing_vectors(sp.eye(1), [moving]).generators[0](sp.Function("x", real=True)(t))


def test_a_constant_with_the_name_of_a_conjugate():
    speed = sp.Symbol("ubar", real=True)
    found = lie_symmetries(sp.I * u.diff(t) + u.diff(x, 2) + abs(u) ** 2 * u)
    with pytest.raises(InputError, match="ubar"):
        found.admits({x: 2 * speed * t, u: sp.I * speed * x * u})
