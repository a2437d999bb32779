"""Explicit answers as functions of NumPy arrays, and as pictures.

It needs the extra `numeric`, and so is imported only when it is used. It may use `line` and all below. Start
with `answers`; `evaluator` walks an expression, and hands series to `sums` and integrals to `quadrature`.
"""

from __future__ import annotations

from importlib.util import find_spec


def require(*modules: str) -> None:
    if missing := [name for name in modules if find_spec(name) is None]:
        raise ImportError(
            f"this needs {' and '.join(missing)}; install the extra with: pip install 'sympy-syzint[numeric]'"
        )
