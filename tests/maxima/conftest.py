import pytest

from maxima_bridge import MaximaSession


@pytest.fixture(scope="session")
def maxima():
    with MaximaSession() as session:
        yield session
