import json
import os
import subprocess
import sys

import pytest

from rabbench import InputError
from rabbench.plugin import Scenario
from rabbench.plugins.choice import choose_backend, choose_formulation
from rabbench.plugins.extras import using, with_plugins
from rabbench.plugins.registry import registry

OFFER = """
from rabbench.plugin import Backend, Formulation, hookimpl
@hookimpl
def rabbench_backends():
    return [Backend("{name}-backend", print)]
@hookimpl
def {hook}():
    {body}
"""
PLUGINS = {
    "good": 'return [Formulation("good", print)]',
    "chatty": 'print("hello"); return []',
    "thief": 'return [Formulation("qmi", print), Formulation("mine", print)]',
    "raiser": "raise RuntimeError('no licence')",
    "quitter": "raise SystemExit(0)",
    "muddled": 'return [print, Formulation("a[b]", print)]',
}


def test_a_broken_plugin_is_reported_and_harms_no_other(tmp_path):
    sources = {
        n: OFFER.format(name=n, hook="rabbench_formulations", body=b) for n, b in PLUGINS.items()
    }
    sources["misspelt"] = OFFER.format(name="misspelt", hook="rabbench_formulation", body="pass")
    sources["unloadable"] = "import a_module_that_is_not_there"
    for name, source in sources.items():
        (tmp_path / f"{name}.py").write_text(source)
        about = tmp_path / f"{name}-1.2.dist-info"
        about.mkdir()
        (about / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.2\n")
        (about / "entry_points.txt").write_text(f"[rabbench]\n{name} = {name}\n")
    done = subprocess.run(
        [sys.executable, "-m", "rabbench", "plugins", "--json"],
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
        check=True,
    )
    origins = {
        entry["name"]: (entry["package"], entry["version"]) for entry in json.loads(done.stdout)
    }
    assert origins["good"] == ("good", "1.2")
    assert origins["qmi"][0] == origins["quick"][0] == "rabbench"
    assert {"mine", *(f"{name}-backend" for name in PLUGINS)} <= set(origins)
    for report in [
        "thief 1.2: the formulation name 'qmi' is already used by rabbench",
        "raiser 1.2: rabbench_formulations failed: RuntimeError: no licence",
        "quitter 1.2: rabbench_formulations failed: SystemExit",
        "not a Formulation",
        "'a[b]' may hold only",
        "unknown hook 'rabbench_formulation'",
        "a_module_that_is_not_there",
    ]:
        assert report in done.stderr


def test_options_have_one_spelling():
    chosen = choose_formulation(" blmi[ tolerance=1, plain_start=True ,max_solves=3 ] ")
    assert chosen.label == "blmi[max_solves=3,plain_start=true,tolerance=1.0]"
    assert choose_formulation(chosen.label) == chosen
    assert choose_backend("cvxpy:scs[]").label == "cvxpy:scs"


@pytest.mark.parametrize(
    ("choose", "text", "message"),
    [
        (choose_backend, "cvxpy:cvxopt[max_iter=5]", "Did you mean 'max_iters'"),
        (choose_backend, "cvxpy:scs[alpha", "Cannot read"),
        (choose_backend, "cvxpy:scs[alpha]", "one value"),
        (choose_backend, "cvxpy:scs[alpha=1,alpha=2]", "one value"),
        (choose_backend, "cvxpy:scs[alpha=nan]", "NaN"),
        (choose_formulation, "lmi[x=1]", "There are none"),
        (choose_formulation, "blmi[max_solves=many]", "a whole number"),
        (choose_formulation, "penalty-blmi[penalty=-2]", "above 0"),
    ],
)
def test_a_wrong_option_names_the_cause(choose, text, message):
    with pytest.raises(InputError, match=message):
        choose(text)


def test_a_wrong_name_is_reported_before_a_wrong_value():
    with pytest.raises(InputError, match="Did you mean 'blmi'"):
        choose_formulation("blmii[max_solves]")
    with pytest.raises(InputError, match="Did you mean 'max_solves'"):
        choose_formulation("blmi[max_solve]")


def test_a_built_in_that_is_newer_than_the_release_gives_way():
    mine = Scenario("echo", print)
    assert registry().origin("scenario", "echo").package == "rabbench"
    with using(with_plugins(objects=[mine])):
        assert registry().scenarios["echo"] is mine
    with pytest.raises(InputError, match="already used by rabbench"):
        with_plugins(objects=[Scenario("look", print)])
