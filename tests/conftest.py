import os
import shutil

import pytest


def pytest_runtest_setup(item):
    if item.get_closest_marker("maxima") and not shutil.which(os.environ.get("SYZINT_MAXIMA", "maxima")):
        if os.environ.get("SYZINT_REQUIRE_MAXIMA"):
            pytest.fail("Maxima is required here, but it is not installed")
        pytest.skip("Maxima is not installed (apt install maxima maxima-share, or brew install maxima)")
