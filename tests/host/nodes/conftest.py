import pytest

from stancekit.nodes import transport


@pytest.fixture
def impatient(monkeypatch):
    """Shortens the waits that a lost byte costs."""
    monkeypatch.setattr(transport, "SILENCE_S", 0.5)
