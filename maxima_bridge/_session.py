"""The lifetime of the Maxima process behind a series of calls."""

import contextlib
import math
import os
import threading
from types import TracebackType

from ._errors import MaximaCrashError
from ._process import Process, locate


class MaximaSession:
    """A Maxima process that starts on first use and is replaced after a crash or a timeout.

    `executable` defaults to the environment variable ``SYZINT_MAXIMA``, then to ``maxima`` on
    ``PATH``. `timeout` is the number of seconds allowed for each request to Maxima, not counting
    start-up; None waits for ever. Threads may share a session, and take turns.

    Raises `MaximaUnavailableError` at once if the program or pexpect is missing.
    """

    def __init__(
        self, executable: str | os.PathLike[str] | None = None, *, timeout: float | None = 30.0
    ) -> None:
        if timeout is not None and not 0 < timeout < math.inf:
            raise ValueError(f"timeout must be a positive number of seconds or None, not {timeout!r}")
        self._executable = locate(executable)
        self._timeout = timeout
        self._process: Process | None = None
        self._lock = threading.Lock()

    def close(self) -> None:
        """End the process, if there is one. Using the session again starts another."""
        with self._lock:
            if self._process is not None:
                self._process.kill()
                self._process = None

    def __enter__(self) -> "MaximaSession":
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self.close()

    def _ask(self, request: str) -> str:
        with self._lock:
            if self._process is not None and self._process.usable:
                # It may have died while idle. Requests are self-contained, so repeating one is safe.
                with contextlib.suppress(MaximaCrashError):
                    return self._process.ask(request, self._timeout)
            self._process = Process(self._executable)
            return self._process.ask(request, self._timeout)


def borrowed(session: MaximaSession | None) -> contextlib.AbstractContextManager[MaximaSession]:
    """The caller's session, left open afterwards, or else a temporary one."""
    if session is None:
        return MaximaSession()
    if not isinstance(session, MaximaSession):
        raise TypeError(f"session must be a MaximaSession or None, not {type(session).__name__}")
    return contextlib.nullcontext(session)
