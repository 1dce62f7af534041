import pytest

from byzsec.proof import blocks, continuous, whole


@pytest.fixture
def tiny_blocks(monkeypatch):
    """The fast verifiers go through even a small game in many blocks."""
    for module in (blocks, whole):
        monkeypatch.setattr(module, "WORDS_IN_A_LIMB", 20)
    monkeypatch.setattr(continuous, "_COLUMNS_AT_ONCE", 5)
    monkeypatch.setattr(continuous, "_LEAST_STATES", 3)
