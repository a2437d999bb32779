"""Reports steps to `logging`, to a callable, or on a live line."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..solution import Step

logger = logging.getLogger("sympy_syzint")


@contextmanager
def reporter(progress: bool | Callable[[Step], object]) -> Iterator[Callable[[int, Step], None]]:
    """A function to call with each step and its number."""
    reported = 0
    bar = None
    if progress is True:
        from tqdm.auto import tqdm

        bar = tqdm(unit=" steps", bar_format="step {n_fmt} [{elapsed}]{postfix}")

    def report(number: int, step: Step) -> None:
        nonlocal reported
        if number <= reported:  # a larger field was needed, and the solve is catching up
            return
        reported = number
        logger.debug("%s", step)
        if bar is not None:
            bar.set_postfix_str(
                f"{step.name}, {step.equations} equations, {step.unknowns} unknowns", refresh=False
            )
            bar.update()
        elif callable(progress):
            progress(step)

    try:
        yield report
    finally:
        if bar is not None:
            bar.close()
