"""Reports steps to `logging`, to a callable, or on a live line."""

from __future__ import annotations

import logging
from collections.abc import Callable
from typing import Any

from ..errors import users_callback
from ..solution import Step

logger = logging.getLogger("sympy_syzint")


class Reporter:
    """One for each call of a public function, to be used as a context manager."""

    def __init__(self, progress: bool | Callable[[Step], object]) -> None:
        self._callback = progress if callable(progress) else None
        self._reported = 0
        self._bar: Any = None
        if progress is True:
            from tqdm.auto import tqdm

            self._bar = tqdm(unit=" steps", bar_format="step {n_fmt} [{elapsed}]{postfix}")

    def __enter__(self) -> Reporter:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def stage(self, text: str) -> None:
        """Show work that is no step of the solver, such as setting up the equations."""
        if self._bar is not None:
            self._bar.set_postfix_str(text)

    def start_run(self) -> None:
        self._reported = 0

    def step(self, number: int, step: Step) -> None:
        if number <= self._reported:  # The run has started again in a larger field, and is catching up.
            return
        self._reported = number
        logger.debug("%s", step)
        if self._bar is not None:
            self._bar.set_postfix_str(
                f"{step.name}, {step.equations} equations, {step.unknowns} unknowns", refresh=False
            )
            self._bar.update()
        elif self._callback is not None:
            with users_callback():
                self._callback(step)
