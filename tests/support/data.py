"""Public recordings, which are kept beside the checkout and not in it."""

from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DATA = ROOT.parent / "shared" / "data"


def real_data(relative):
    path = DATA / relative
    if not path.exists():
        pytest.skip(f"the public recordings are not beside the checkout (../shared/data/{relative})")
    return path
