import pickle
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from rabbench import InputError
from rabbench.plugins.extras import using, with_plugins
from rabbench.plugins.registry import registry

PLUGIN = """\
{top}
import importlib
from rabbench.plugin import Method, hookimpl

def run(observation, options):
    {body}

@hookimpl
def rabbench_methods():
    return [Method({name!r}, run, {more})]
"""


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def plugin(body, top="", name="mine", more=""):
    write(f"{name}/{name}.py", PLUGIN.format(top=top, body=body, name=name, more=more))
    return f"{name}/{name}.py"


def answer(extras, name="mine"):
    with using(extras):
        return registry().methods[name].run(None, {})


@pytest.mark.parametrize(
    ("top", "body", "helper"),
    [
        ("import helper", "return helper.VALUE", "helper.py"),
        ("", "from helper import VALUE; return VALUE", "helper.py"),
        ("from . import helper", "return helper.VALUE", "helper.py"),
        ("", "import tools.deep.helper; return tools.deep.helper.VALUE", "tools/deep/helper.py"),
        ("", "from package import VALUE; return VALUE", "package/inner.py"),
        ("", "return importlib.import_module('helper').VALUE", "helper.py"),
        ("it = __import__('hel' + 'per')", "return it.VALUE", "helper.py"),
        ("import helper, pickle", "return pickle.loads(b'chelper\\nVALUE\\n.')", "helper.py"),
    ],
)
def test_what_a_file_imports_is_its_code_and_travels_with_it(top, body, helper):
    path = plugin(body, top)
    write("mine/package/__init__.py", "from .inner import VALUE")
    write(f"mine/{helper}", "VALUE = 1")
    first = with_plugins(path)
    assert answer(first) == 1
    write("mine/unused.py", "")
    assert with_plugins(path).versions == first.versions

    # Of the same size and in the same second, which bytecode would not notice.
    write(f"mine/{helper}", "VALUE = 2")
    second = with_plugins(path)
    assert second.versions != first.versions
    assert answer(second) == 2

    shutil.rmtree("mine")
    # A new key makes this process load it as another machine would.
    elsewhere = replace(pickle.loads(pickle.dumps(first)), key=f"{first.key} elsewhere")
    assert answer(elsewhere) == 1


@pytest.mark.parametrize("load", ["import helper", "helper = importlib.import_module('helper')"])
def test_two_files_each_have_their_own_helper(load):
    for name in ("one", "two"):
        write(f"{name}/helper.py", f"VALUE = {name!r}")
    extras = with_plugins(
        [plugin(f"{load}; return helper.VALUE", name=it) for it in ("one", "two")]
    )
    assert [answer(extras, name) for name in ("one", "two", "one")] == ["one", "two", "one"]
    with using(extras):
        assert "helper" not in sys.modules


def test_a_neighbour_hides_no_installed_module():
    for name in ("colorsys", "scs"):
        write(f"mine/{name}.py", "raise ValueError")
    assert answer(with_plugins(plugin("import colorsys, scs; return scs.__name__"))) == "scs"


def test_a_name_computed_in_a_call_must_be_declared():
    write("mine/helper.py", "VALUE = 1")
    body = "return importlib.import_module('hel' + 'per').VALUE"
    with pytest.raises(ImportError, match=r"Add files=\['helper.py'\]"):
        answer(with_plugins(plugin(body)))
    assert answer(with_plugins(plugin(body, more="files=['helper.py']"))) == 1


@pytest.mark.parametrize("text", ["\n1 / 0", "\ndef f(:"])
def test_a_fault_in_a_neighbour_gets_its_line(text):
    write("mine/helper.py", text)
    with pytest.raises(InputError, match=r"mine.py, line 1: .*\(helper.py, line 2\)"):
        with_plugins(plugin("pass", "import helper"))
