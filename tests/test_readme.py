import doctest
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def test_the_readme_shows_real_output():
    result = doctest.testfile(str(ROOT / "README.md"), module_relative=False)
    assert result.attempted
    assert not result.failed


def test_the_example_prints_what_the_readme_shows():
    output = subprocess.check_output([sys.executable, ROOT / "examples" / "introductory.py"], text=True)
    assert output in (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_guide_for_contributors_names_files_that_exist():
    guide = ROOT / "docs" / "contributing.md"
    if not guide.exists():
        pytest.skip("the manual is not beside the tests")
    files = [
        path.as_posix() for folder in ("sympy_syzint", "tests") for path in (ROOT / folder).rglob("*.py")
    ]
    named = re.findall(r"`([\w/]+\.py)`", guide.read_text())
    assert named and [name for name in named if not any(file.endswith("/" + name) for file in files)] == []
