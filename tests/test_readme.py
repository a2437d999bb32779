import doctest
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent


def test_the_readme_shows_real_output():
    result = doctest.testfile(str(ROOT / "README.md"), module_relative=False)
    assert result.attempted
    assert not result.failed


def test_the_example_prints_what_the_readme_shows():
    output = subprocess.check_output([sys.executable, ROOT / "examples" / "introductory.py"], text=True)
    assert output in (ROOT / "README.md").read_text(encoding="utf-8")
