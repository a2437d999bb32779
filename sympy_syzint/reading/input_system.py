"""A problem's equations, read into forms."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..budget import Budget
from ..field.plan import Plan
from ..forms.linalg import cleared
from ..forms.ranking import with_simple_leads
from .problem import Problem


class InputSystem:
    def __init__(
        self, problem: Problem, plan: Plan, budget: Budget, *, block: int | None = None, extra_room: int = 0
    ) -> None:
        """The unknowns are put in one `block` of the ranking, or by default sorted by their arguments."""
        reader = problem.reader(plan, budget, extra_room=extra_room)
        self.space, self.field = reader.space, reader.field
        self.unknowns = [reader.declare(item, block) for item in problem.unknowns]
        self.forms = [cleared(self.field, reader.read_equation(e))[0] for e in problem.equations]

    def rerank(self) -> Callable[[dict[int, Any]], dict[int, Any]]:
        """Move to the ranking that suits the equations. The result moves further terms there too."""
        self.space, moved = with_simple_leads(self.space, self.forms)
        self.forms = list(map(moved, self.forms))
        return moved
