from random import Random

import pytest


def pytest_generate_tests(metafunc):
    if "random" in metafunc.fixturenames:
        metafunc.parametrize("seed", range(*map(int, metafunc.config.getoption("seeds").split(":"))))


@pytest.fixture
def random(request, seed):
    return Random(f"{request.function.__name__} {seed}")
