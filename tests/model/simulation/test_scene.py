import pytest

from rabbench import InputError, Scene


def test_a_fraction_of_n_is_spelt_either_way():
    assert Scene(epsilon="0.25N", eta="0.1 N") == Scene(epsilon=0.25, eta=0.1)
    assert Scene(sensors=8, epsilon="0.25N").uncertainty("A1").epsilon == 2


@pytest.mark.parametrize(
    "nonsense",
    [
        {"sensors": -3},
        {"sensors": 2.5},
        {"snapshots": 0},
        {"snr_db": float("nan")},
        {"epsilon": "a lot"},
        {"epsilon": -1},
        {"eta": 2.4},
        {"look": "north"},
        {"interferers": [[1, 2], [3, 4]]},
        {"sector": (10, 0)},
    ],
    ids=str,
)
def test_nonsense_is_refused_by_name_when_the_scene_is_made(nonsense):
    with pytest.raises(InputError, match=next(iter(nonsense))):
        Scene(**nonsense)
