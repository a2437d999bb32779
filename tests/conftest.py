import os
import shutil
from collections import defaultdict

import pytest

_SAMPLE = 6


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Of a test with many cases, the quick run takes an even sample, and the slow run takes the rest."""
    cases = defaultdict(list)
    for item in items:
        if not item.get_closest_marker("slow"):
            cases[item.nodeid.partition("[")[0]].append(item)
    for own in cases.values():
        stride = -(-len(own) // _SAMPLE)
        for item in (item for position, item in enumerate(own) if position % stride):
            item.add_marker("slow")
            item.add_marker("unsampled")


def pytest_runtest_setup(item):
    if item.get_closest_marker("maxima") and not shutil.which(os.environ.get("SYZINT_MAXIMA", "maxima")):
        if os.environ.get("SYZINT_REQUIRE_MAXIMA"):
            pytest.fail("Maxima is required here, but it is not installed")
        pytest.skip("Maxima is not installed (apt install maxima maxima-share, or brew install maxima)")
