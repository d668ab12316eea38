import pytest

from rabbench import InputError, Scene, load_problem, save_problem
from rabbench.harness.results.fingerprints import fingerprint
from rabbench.harness.running.solvers.selection import select
from rabbench.model.contracts.suite import Recipe

PROBLEM = Scene.narrowed(4).problem("A4")


def names(selected):
    return [item.case.name for item in selected]


def from_toml(folder, text):
    (folder / "mine.toml").write_text(text)
    return select(suite=str(folder / "mine.toml"))


def test_filters():
    assert names(select(sets=["A1", "A5"])) == ["quick-A1", "quick-A5", "quick-A5-rank-two"]
    assert names(select(names=["quick-A2"])) == ["quick-A2"]


def test_a_fingerprint_follows_content_and_not_spelling(tmp_path):
    save_problem(PROBLEM, tmp_path / "p.npz")
    assert fingerprint(load_problem(tmp_path / "p.npz")) == fingerprint(PROBLEM)
    assert fingerprint(PROBLEM.in_units_of(1 + 1e-15)) != fingerprint(PROBLEM)
    assert fingerprint(Recipe(Scene(snr_db=10), "A1")) == fingerprint(Recipe(Scene(), "A1"))
    assert fingerprint(Recipe(Scene(), "A1", seed=1)) != fingerprint(Recipe(Scene(), "A1"))


def test_twins_run_once_and_namesakes_are_told_apart(tmp_path):
    (tmp_path / "other").mkdir()
    paths = [tmp_path / "p.npz", tmp_path / "copy.npz", tmp_path / "other" / "p.npz"]
    for path, problem in zip(paths, [PROBLEM, PROBLEM, PROBLEM.in_units_of(2)], strict=True):
        save_problem(problem, path)
    first, namesake = select(paths)
    assert first.twins == ["copy"]
    assert namesake.case.name == f"p~{namesake.fingerprint[:6]}"
    assert [item.suite for item in select(suite=str(tmp_path / "other"))] == ["other"]


def test_a_toml_file_gives_files_and_grids(tmp_path):
    save_problem(PROBLEM, tmp_path / "p.npz")
    text = 'files = ["*.npz"]\n[[scenes]]\nset = "A2"\nsnr_db = [0, 20]\nsector = [0, 8]\nseed = 3'
    chosen = from_toml(tmp_path, text)
    assert names(chosen) == ["p", "scene-A2-snr_db=0", "scene-A2-snr_db=20"]
    assert chosen[2].case.source == Recipe(Scene(snr_db=20, sector=(0, 8)), "A2", seed=3)
    assert {item.suite for item in chosen} == {"mine"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "has no problems"),
        ("files = [", "mine.toml"),
        ('files = "a.npz"', "files: 'a.npz' is not a list"),
        ('files = ["a.npz"]', "No file matches"),
        ("[[scene]]", "Did you mean 'scenes'"),
        ("[[scenes]]\nsnr = 1", "Did you mean 'snr_db'"),
        ("[[scenes]]\nsensors = 2.5", "sensors: 2.5 is not a whole number"),
        ("[[scenes]]\nsensors = 0", "sensors must be"),
        ("[[scenes]]\nsnapshots = -1", "snapshots must be"),
        ("[[scenes]]\nsnr_db = nan", "not a finite number"),
        ("[[scenes]]\nsnr_db = []", "empty list"),
        ("[[scenes]]\nsector = [1]", "a list of 2"),
        ('[[scenes]]\nset = "A6"', "Unknown set"),
        ("[[scenes]]\nscale = -1", "not a valid problem"),
    ],
)
def test_a_wrong_toml_file_names_the_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        from_toml(tmp_path, text)
