"""The life of the process: finding, starting, reusing, losing and ending it."""

import gc
import os
import shlex
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import sympy as sp

import maxima_bridge
from maxima_bridge import (
    MaximaCrashError,
    MaximaError,
    MaximaSession,
    MaximaTimeoutError,
    MaximaUnavailableError,
    check_solution,
    compare_antiderivative,
    integrate_exact,
)

pytestmark = pytest.mark.maxima

x, y, z = sp.symbols("x y z")
f = sp.Function("f")(x, y)
SLOW = (x + y + z + 1) ** 2000 * f


class Launcher:
    """A script that runs the real Maxima and records the id of each process."""

    def __init__(self, directory, preamble=""):
        self.path, self._log = directory / "launch maxima", directory / "pids"
        real = shutil.which(os.environ.get("SYZINT_MAXIMA") or "maxima")
        self._log.touch()
        lines = ["#!/bin/sh", f"echo $$ >> {shlex.quote(str(self._log))}", preamble]
        self.path.write_text("\n".join([*lines, f'exec {shlex.quote(real)} "$@"', ""]))
        self.path.chmod(0o755)

    @property
    def started(self):
        return [int(line) for line in self._log.read_text().split()]

    @property
    def running(self):
        return [pid for pid in self.started if is_running(pid)]


def is_running(pid):
    state = subprocess.run(
        ["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True
    ).stdout.strip()
    return bool(state) and not state.startswith("Z")


@pytest.fixture
def launcher(tmp_path):
    return Launcher(tmp_path)


def works(session):
    return integrate_exact(x * f.diff(x) + f, x, [f], session) == x * f


def run_python(code):
    root = Path(maxima_bridge.__file__).parent.parent
    return subprocess.run([sys.executable, "-c", code], cwd=root, capture_output=True, text=True, timeout=60)


def test_starts_lazily_is_reused_and_leaves_nothing(launcher, tmp_path, monkeypatch):
    scratch = tmp_path / "scratch dir"
    scratch.mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    with MaximaSession(launcher.path) as session:
        assert launcher.started == []
        assert works(session) and works(session)
        assert len(launcher.started) == len(launcher.running) == 1
    session.close()
    assert launcher.running == []
    assert list(scratch.iterdir()) == []


def test_a_temporary_session_uses_the_variable_and_ends(launcher, monkeypatch):
    monkeypatch.setenv("SYZINT_MAXIMA", str(launcher.path))
    assert works(None)
    assert len(launcher.started) == 1 and launcher.running == []


def test_the_argument_overrides_the_variable(launcher, monkeypatch):
    monkeypatch.setenv("SYZINT_MAXIMA", "no-such-program")
    monkeypatch.chdir(launcher.path.parent)
    with MaximaSession(f"./{launcher.path.name}") as session:
        assert works(session)


def test_a_forgotten_session_ends(launcher):
    assert works(MaximaSession(launcher.path))
    gc.collect()
    assert launcher.running == []


@pytest.mark.slow
def test_maxima_ends_when_python_is_killed(launcher):
    result = run_python(
        "import os, maxima_bridge as b, sympy\n"
        f"import tempfile; tempfile.tempdir = {str(launcher.path.parent)!r}\n"
        f"session = b.MaximaSession({str(launcher.path)!r})\n"
        "b.integrate_exact(1, sympy.Symbol('x'), [], session)\n"
        "os.kill(os.getpid(), 9)"
    )
    assert result.returncode == -signal.SIGKILL and len(launcher.started) == 1
    deadline = time.monotonic() + 10
    while launcher.running and time.monotonic() < deadline:
        time.sleep(0.05)
    assert launcher.running == []


def test_restarts_after_being_killed_while_idle(launcher):
    with MaximaSession(launcher.path) as session:
        assert works(session)
        os.kill(launcher.started[0], signal.SIGKILL)
        assert works(session)
        assert launcher.running == launcher.started[1:]


@pytest.mark.slow
def test_a_request_that_keeps_losing_its_process_is_a_crash(tmp_path):
    launcher = Launcher(tmp_path, "ulimit -c 0; ulimit -t 2")
    with MaximaSession(launcher.path) as session:
        with pytest.raises(MaximaCrashError):
            integrate_exact(SLOW, x, [f], session)
        assert works(session)


@pytest.mark.slow
def test_a_timeout_ends_the_process_and_the_session_recovers(launcher):
    with MaximaSession(launcher.path, timeout=0.5) as session:
        with pytest.raises(MaximaTimeoutError):
            integrate_exact(SLOW, x, [f], session)
        assert launcher.running == []
        assert compare_antiderivative(SLOW, x, f, [f], session).agrees is None
        assert [check.holds for check in check_solution([SLOW, f - x], {f: x}, session=session)] == [
            None,
            True,
        ]


def test_an_interrupt_leaves_no_stale_reply(launcher):
    with MaximaSession(launcher.path) as session:
        assert works(session)
        timer = threading.Timer(0.3, signal.pthread_kill, [threading.get_ident(), signal.SIGUSR1])
        previous = signal.signal(signal.SIGUSR1, signal.default_int_handler)
        try:
            with pytest.raises(KeyboardInterrupt):
                timer.start()
                integrate_exact(SLOW, x, [f], session)
        finally:
            timer.cancel()
            signal.signal(signal.SIGUSR1, previous)
        assert launcher.running == []
        assert works(session)


def test_an_error_in_maxima_is_reported(maxima):
    with pytest.raises(MaximaError, match=r"0 to a negative exponent|by 0|by zero"):
        integrate_exact(1 / ((y + 1) ** 2 - y**2 - 2 * y - 1), x, [], maxima)
    assert works(maxima)


def test_threads_can_share_a_session(maxima):
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda n: integrate_exact(n * f.diff(x), x, [f], maxima), range(20)))
    assert results == [n * f for n in range(20)]


def test_init_files_are_ignored(tmp_path, monkeypatch):
    for directory in (tmp_path, tmp_path / ".maxima"):
        directory.mkdir(exist_ok=True)
        (directory / "maxima-init.mac").write_text("quit()$\n")
        (directory / "maxima-init.lisp").write_text("($quit)\n")
        (directory / "antid.mac").write_text("quit()$\n")
        (directory / "maximarc").write_text("exit 1\n")
    monkeypatch.chdir(tmp_path)
    for variable in ("HOME", "MAXIMA_USERDIR", "MAXIMA_INITIAL_FOLDER"):
        monkeypatch.setenv(variable, str(tmp_path))
    assert works(None)


def test_a_missing_share_library_is_named(tmp_path):
    # Maxima looks for its library under this prefix, and finds none.
    launcher = Launcher(tmp_path, f"export MAXIMA_PREFIX={shlex.quote(str(tmp_path))}")
    with MaximaSession(launcher.path) as session, pytest.raises(MaximaUnavailableError) as caught:
        compare_antiderivative(f.diff(x), x, f, [f], session)
    assert "share library" in str(caught.value) and "apt install maxima maxima-share" in str(caught.value)
    assert launcher.running == []


def test_a_program_that_is_not_maxima(tmp_path):
    launcher = Launcher(tmp_path, "exit 1")
    with (
        MaximaSession(launcher.path) as session,
        pytest.raises(MaximaUnavailableError, match="did not start"),
    ):
        check_solution([f], {f: 0}, session=session)


def test_a_missing_program_says_how_to_install(tmp_path, monkeypatch):
    monkeypatch.delenv("SYZINT_MAXIMA", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(MaximaUnavailableError, match=r"apt install maxima maxima-share.*brew install maxima"):
        MaximaSession()


def test_imports_without_pexpect_or_the_solver():
    result = run_python(
        "import sys; sys.modules['pexpect'] = sys.modules['sympy_syzint'] = None\n"
        "import maxima_bridge; print('imported'); maxima_bridge.MaximaSession()"
    )
    assert result.stdout == "imported\n"
    assert "MaximaUnavailableError" in result.stderr and "pip install pexpect" in result.stderr


@pytest.mark.parametrize("timeout", [0, -1, float("nan"), float("inf")])
def test_bad_timeout(timeout):
    with pytest.raises(ValueError, match="timeout"):
        MaximaSession(timeout=timeout)
