"""One Maxima process on a pseudo-terminal: start it, exchange a request, kill it.

A request travels in a file, because a terminal limits the length of a line and a write to it can
block beyond any timeout. The terminal carries the command to read that file, and the reply.
"""

import contextlib
import importlib
import os
import shutil
import signal
import tempfile
import weakref
from importlib import resources
from pathlib import Path
from typing import Any

from ._errors import (
    MaximaCrashError,
    MaximaError,
    MaximaQuestionError,
    MaximaTimeoutError,
    MaximaUnavailableError,
)

_INSTALL = (
    "Install Maxima with `apt install maxima maxima-share` or `brew install maxima`, and pexpect with "
    "`pip install pexpect`. If the program is not on PATH, name it in the variable SYZINT_MAXIMA."
)
_START_TIMEOUT = 60.0
_PROTOCOL = "protocol.lisp"
_LIBRARY = ("jets.mac", "simplify.mac", "integrate.mac", "reduce.mac")


def _unavailable(reason: str) -> MaximaUnavailableError:
    return MaximaUnavailableError(f"{reason}. {_INSTALL}")


def locate(executable: str | os.PathLike[str] | None) -> str:
    """The absolute path of Maxima, once it is known that pexpect is there to drive it."""
    try:
        pexpect = importlib.import_module("pexpect")
    except ImportError:
        raise _unavailable("The package pexpect is missing") from None
    if not hasattr(pexpect, "spawn"):
        raise _unavailable("This platform has no pseudo-terminals; on Windows, use WSL")
    name = os.fspath(executable) if executable is not None else os.environ.get("SYZINT_MAXIMA") or "maxima"
    path = shutil.which(name)
    if path is None:
        raise _unavailable(f"The program {name!r} was not found")
    return os.path.abspath(path)


def _dispose(child: Any, directory: Path, owner: int) -> None:
    if os.getpid() != owner:  # a forked copy must leave its parent's Maxima alone
        return
    # The whole group, since `maxima` may be a script that waits for the Lisp process.
    if not child.terminated:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)
        child.wait()
    child.ptyproc.delayafterclose = 0
    child.close()
    shutil.rmtree(directory, ignore_errors=True)


class Process:
    """A running Maxima with the bridge's scripts loaded. `kill` may be called more than once."""

    def __init__(self, executable: str) -> None:
        self._pexpect = importlib.import_module("pexpect")
        self._serial = 0
        self._owner = os.getpid()
        # As both working and user directory, this keeps every init file out of Maxima's sight.
        self._directory = Path(tempfile.mkdtemp(prefix="maxima-bridge-"))
        environment = {**os.environ, "TERM": "dumb", "MAXIMA_USERDIR": str(self._directory)}
        environment.pop("MAXIMA_INITIAL_FOLDER", None)
        try:
            self._child = self._pexpect.spawn(
                executable,
                ["--very-quiet", "--disable-readline", "--init=none"],
                cwd=self._directory,
                env=environment,
                echo=False,
                encoding="ascii",
                codec_errors="replace",
                maxread=65536,
            )
        except (OSError, self._pexpect.ExceptionPexpect) as error:
            shutil.rmtree(self._directory, ignore_errors=True)
            raise _unavailable(f"{executable} could not be run ({error})") from error
        self._child.delaybeforesend = None
        self.kill = weakref.finalize(self, _dispose, self._child, self._directory, self._owner)
        try:
            self._load_scripts(executable)
        except BaseException:
            self.kill()
            raise

    @property
    def usable(self) -> bool:
        return self.kill.alive and os.getpid() == self._owner

    def _load_scripts(self, executable: str) -> None:
        scripts = resources.files("maxima_bridge") / "scripts"
        for name in (_PROTOCOL, *_LIBRARY):
            (self._directory / name).write_bytes((scripts / name).read_bytes())
        try:
            self._child.sendline(f'load("./{_PROTOCOL}")$')
            if self.ask('length(errcatch(load("antid")))', _START_TIMEOUT) == "1":
                self.ask(", ".join(f'load("./{name}")' for name in _LIBRARY), _START_TIMEOUT)
                return
        except (MaximaError, OSError) as error:
            raise _unavailable(f"{executable} did not start as Maxima ({error})") from error
        raise _unavailable("Maxima cannot load `antid`, so its share library (maxima-share) is missing")

    def ask(self, request: str, timeout: float | None) -> str:
        """Evaluate comma-separated expressions and return the last value as text."""
        self._serial += 1
        try:
            (self._directory / "request.mac").write_text(f"({request})$\n", encoding="ascii")
            # The end marker is a statement of its own because a stack overflow can abort the first.
            self._child.send(f"br_answer()$\nbr_finish({self._serial})$\n")
            self._child.expect_exact(f"<<end {self._serial}>>", timeout=timeout)
        except BaseException as error:
            # After any interruption, Ctrl-C included, Maxima may still be busy with this request.
            self.kill()
            if isinstance(error, self._pexpect.TIMEOUT):
                raise MaximaTimeoutError(f"Maxima did not answer within {timeout} s") from None
            if isinstance(error, (self._pexpect.EOF, OSError)):
                last_words = _summary(self._child.before or "")
                raise MaximaCrashError(f"Maxima ended unexpectedly. {last_words}".strip()) from None
            raise
        output: str = self._child.before
        if "<<value>>" in output:
            return output.rpartition("<<value>>")[2].strip()
        if "<<question>>" in output:
            raise MaximaQuestionError(f"Maxima asks: {_summary(output.rpartition('<<question>>')[2])}")
        self.kill()  # a Lisp error can leave Maxima's bindings in any state
        raise MaximaError(f"Maxima reports: {_summary(output)}")


def _summary(output: str) -> str:
    return " ".join(output.split())[:500]
