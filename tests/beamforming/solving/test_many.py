"""`beamform_many` and stacks, held against one problem at a time."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rabbench
from rabbench.model.simulation.mismatch import circular_gaussian
from tests.cli.in_process import run

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")


def awkward(rng, sensors, look):
    """Covariances of every kind: usual, degenerate, badly scaled and not covariances at all."""
    steering, identity = rabbench.LineArray(sensors).steering(look), np.eye(sensors)

    def sample(count, spread=2):
        data = circular_gaussian(rng, sensors, sensors) * 10 ** rng.uniform(0, spread, sensors)
        data = data @ circular_gaussian(rng, sensors, count)
        return data @ data.conj().T / count

    along, alive = np.outer(steering, steering.conj()), np.arange(sensors) != 1
    usual = sample(3 * sensors)
    sound = [usual, sample(40, 0.3), sample(40, 5), sample(1), usual * 1e-200, usual * 1e90]
    sound += [identity, identity + 100 * along, identity - 0.9 * along / sensors, along]
    sound += [usual * np.outer(alive, alive), usual.real, usual.astype(np.complex64)]
    return np.array(
        [*sound, -usual, 0 * usual, np.nan * usual, np.triu(usual), usual - 1e3 * along]
    )


def assert_rows_agree(many, singles):
    for row, single in enumerate(singles):
        try:
            expected = single()
        except rabbench.InputError:
            expected = rabbench.Solution(rabbench.Status.FAILED, None, None, None, "refused")
        gap = expected.objective / expected.lower_bound - 1 if expected.lower_bound else 0
        # Where rounding alone brings the gap near the pass mark, it may fall on either side.
        assert many.status[row] == expected.status or 0.5e-5 < gap < 2e-5, row
        assert bool(many.reason[row]) == bool(expected.reason)
        if expected.weights is None:
            assert np.isnan([*many.weights[row], many.objective[row], many.lower_bound[row]]).all()
            continue
        gap += 1e-7
        if expected.objective is not None:
            assert many.objective[row] == pytest.approx(expected.objective, rel=gap, abs=0)
            assert not many.lower_bound[row] > expected.objective * (1 + gap)
        difference = np.linalg.norm(many.weights[row] - expected.weights)
        assert difference <= gap**0.5 * np.linalg.norm(expected.weights), row


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(
    seed=st.integers(0, 10**6),
    sensors=st.integers(2, 10),
    epsilon=st.sampled_from([0, 1e-12, 1e-4, 0.03, 0.3, 0.999, 1, 1.5, 1.7999, 2.5]),
    eta=st.sampled_from([0, 1e-9, 0.2, 0.9]),
    loading=st.sampled_from([None, None, 0, 1.0]),
)
def test_each_row_is_what_beamform_gives(seed, sensors, epsilon, eta, loading):
    rng = np.random.default_rng(seed)
    look = rng.uniform(-60, 60)
    stack = awkward(rng, sensors, look)
    options = {"epsilon": f"{epsilon}N", "eta": f"{eta}N", "loading": loading}
    many = rabbench.beamform_many(stack, look, **options)
    singles = (lambda it=it: rabbench.beamform(it, look, **options) for it in stack)
    assert_rows_agree(many, singles)

    ball = rabbench.LineArray(sensors).steering(look), epsilon * sensors
    problem = rabbench.Problem(stack[0], rabbench.UncertaintySet("A1", *[eta * sensors] * 2, *ball))
    if many.status[0] == "optimal":
        assert rabbench.certify(problem, many.weights[0]).lower == pytest.approx(1, rel=1e-6)


@pytest.mark.parametrize(
    "options",
    [*({"set": name} for name in ("A2", "A3", "A4", "A5")), {"method": "loaded"}],
    ids=str,
)
def test_the_other_sets_and_the_methods_agree_too(options):
    stack = awkward(np.random.default_rng(1), 6, 10)
    many = rabbench.beamform_many(stack, 10, **options)
    # In a white covariance the sector sets have more than one optimum.
    assert_rows_agree(
        many, (lambda it=it: rabbench.beamform(it, 10, **options) for it in stack[:6])
    )
    assert list(many.status[-5:]) == ["failed"] * 5


@pytest.mark.parametrize("matrices", [1, 4])
@pytest.mark.parametrize(
    ("each", "shared"),
    [
        ({"look": [-40, 0, 3, 70]}, {}),
        ({"look": [-40, 0, 3, 70]}, {"pointing_error": 2, "gain_error": 0.5}),
        ({"look": [-40, 0, 3, 70]}, {"set": "A3"}),
        ({"look": [-40, 0, 3, 70]}, {"distance": 4, "conjugate": True}),
        ({"steering": circular_gaussian(np.random.default_rng(2), 4, 5)}, {}),
        ({"loading": [0.1, 1, 10, 100]}, {"look": 5}),
        (
            {"look": [(0, 10), (90, 20), (200, 80), (5, 5)], "wavelength": [1, 2, 3, 4]},
            {"positions": np.eye(5)[:, :3].cumsum(0) + np.eye(5)[:, 2:]},
        ),
    ],
)
def test_an_option_may_have_a_value_for_each_row(matrices, each, shared):
    blocks = circular_gaussian(np.random.default_rng(0), 5 * matrices, 30).reshape(-1, 5, 30)
    many = rabbench.beamform_many(blocks[0] if matrices == 1 else blocks, **each, **shared)

    def single(row):
        own = {name: values[row] for name, values in each.items()}
        return lambda: rabbench.beamform(blocks[row % matrices], **own, **shared)

    assert list(many.status) == ["optimal"] * 4
    assert_rows_agree(many, map(single, range(4)))


def test_warnings_come_once_and_count_their_rows():
    drawn = rabbench.Scene(snr_db=40, inr_db=25).draw(np.random.default_rng(0))
    with pytest.warns(UserWarning, match="In 3 of 3 rows.*delay-and-sum") as caught:
        rabbench.beamform_many([drawn.covariance] * 3, 5)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (np.ones((3, 1, 1)) * np.eye(4), {"look": [1, 2]}, "look= has 2 values"),
        (np.ones((3, 1, 1)) * np.eye(4), {"look": [1, 2, 95]}, "not 95"),
        (np.ones((3, 1, 1)) * np.eye(4), {}, "Say where the signal is"),
        (np.ones((3, 1, 1)) * np.eye(4), {"look": [1, 2j, 3]}, "must be real"),
        (np.ones((3, 1, 1)) * np.eye(4), {"look": 0, "loading": np.ones((3, 2))}, "shape"),
        (np.eye(4), {"steering": np.diag([1, 0, 1, 1])}, "in row 1"),
        (np.zeros((0, 4, 4)), {"look": 0}, "empty"),
        (np.ones((2, 3, 4, 5)), {"look": 0}, "three axes"),
        (np.broadcast_to(np.eye(64), (40_000, 64, 64)), {"look": 0}, "limit is 2 GiB"),
    ],
)
def test_a_wrong_call_is_refused_whole(data, options, words):
    with pytest.raises(rabbench.InputError, match=words):
        rabbench.beamform_many(data, **options)


def test_the_command_says_which_axis_is_which_or_asks(tmp_path):
    blocks = circular_gaussian(np.random.default_rng(0), 15, 40).reshape(3, 5, 40)
    expected, path = rabbench.beamform_many(blocks, 10).weights, tmp_path / "x.npy"
    out = "--look", 10, "--out", tmp_path / "w.npy"

    def solved(data, *flags):
        np.save(path, data)
        return run("solve", path, *out, *flags)

    covariances = blocks @ blocks.conj().swapaxes(1, 2) / 40
    for data, flags, words in [
        (covariances.transpose(1, 2, 0), (), "3 along axis 2"),
        (blocks.transpose(1, 2, 0), ("--stack-axis", 2), "sensors along axis 0"),
        (blocks.transpose(1, 0, 2), ("--sensors", 5), "3 along axis 1"),
        (blocks, ("--signal-out", tmp_path / "y.npy", "--plot", tmp_path / "p.png"), "axis 0"),
    ]:
        assert words in " ".join(solved(data, *flags).out.split())
        assert np.allclose(np.load(tmp_path / "w.npy"), expected)
    assert np.allclose(
        np.load(tmp_path / "y.npy"), np.einsum("bn,bnt->bt", expected.conj(), blocks)
    )
    assert "--stack-axis" in solved(blocks.transpose(2, 1, 0), "--sensors", 5).err

    covariances[1, 0, 0] = np.nan
    done = solved(covariances)
    assert done.code == 1
    assert "row 1" in done.out
    assert np.isnan(np.load(tmp_path / "w.npy")).any(axis=1).tolist() == [False, True, False]


@pytest.mark.parametrize("sensors", [None, 5])
@pytest.mark.parametrize("along_time", [True, False])
def test_a_stack_of_two_is_not_taken_for_its_two_parts(sensors, along_time):
    mixing = circular_gaussian(rng := np.random.default_rng(0), 5, 1)
    blocks = circular_gaussian(rng, 10, 200).reshape(2, 5, 200) + 9 * mixing * circular_gaussian(
        rng, 1, 200
    )
    parts = (
        blocks.view(float)
        if along_time
        else blocks.swapaxes(1, 2).copy().view(float).swapaxes(1, 2)
    )
    found = rabbench.beamform_many(parts, 10, iq=True, sensors=sensors)
    assert np.allclose(found.weights, rabbench.beamform_many(blocks, 10).weights)


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        (lambda it: it[:, :, :4], {}, "nearly square"),
        (
            lambda it: it * [[1], [1], [1e-2], [1], [1]],
            {},
            "In 2 of 2 rows.*Channel 2 .* 30 dB below",
        ),
        (lambda it: it.real, {}, "iq=True"),
        (lambda it: it, {"positions": 50 * np.arange(5), "wavelength": [0.1, 0.2]}, "units"),
    ],
)
def test_a_stack_has_the_warnings_of_one_matrix(change, options, words):
    blocks = circular_gaussian(np.random.default_rng(0), 10, 200).reshape(2, 5, 200)
    with pytest.warns(UserWarning, match=words):
        rabbench.beamform_many(change(blocks), (10, 0) if options else 10, **options)
