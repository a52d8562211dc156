import pytest
from hypothesis import settings

import pllbm
from support import planted

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def planted_fit():
    return pllbm.fit(planted()[0], iterations=1500, chains=2)
