"""Reads the systems under `problems/`. They are the project's own files, so parsing them is safe."""

import json
from pathlib import Path
from typing import NamedTuple

import sympy as sp

FOLDER = Path(__file__).parent / "problems"
NAMES = sorted(f"{path.parent.name}/{path.stem}" for path in FOLDER.glob("*/*.json"))


class Case(NamedTuple):
    equations: list
    unknowns: list
    variables: list
    expect: dict
    about: str

    def solve(self, **options):
        from sympy_syzint import pdsolve_system

        return pdsolve_system(self.equations, self.unknowns, variables=self.variables, **options)


def load(name):
    data = json.loads((FOLDER / f"{name}.json").read_text())
    scope = {"D": sp.Derivative}
    for text in (*data["variables"], *data.get("parameters", ())):
        scope[text] = sp.Symbol(text, **data.get("assume", {}).get(text, {}))
    for text in data.get("given", ()):
        head = text.partition("(")[0]
        scope[head] = sp.Function(head)
    unknowns = []
    for text in data["unknowns"]:
        head, _, rest = text.partition("(")
        arguments = [scope[argument.strip()] for argument in rest.rstrip(")").split(",") if argument]
        unknowns.append(sp.Function(head)(*arguments) if arguments else sp.Symbol(head))
        scope[head] = unknowns[-1]
    equations = [sp.parse_expr(text, scope) for text in data["equations"]]
    return Case(
        equations, unknowns, [scope[text] for text in data["variables"]], data["expect"], data["about"]
    )
