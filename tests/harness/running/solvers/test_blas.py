import os
import shutil
import subprocess
import sys

import pytest

import rabbench
from rabbench.harness.running.solvers import blas
from rabbench.plugin import Backend
from tests.references import installed

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it asks GNU's loader")

# What tells the reference BLAS: a routine, with its name and its message for errors.
PLAIN_BLAS = 'const char *words[] = {"DGEMM ", " ** On entry to "}; void dgemm_(void) {}'
USER = "void dgemm_(void); int main(void) { dgemm_(); return 0; }"


@pytest.fixture
def built(tmp_path, monkeypatch):
    """A BLAS, a program and a library that load it, and a program that has it linked in."""
    if not shutil.which("cc"):
        pytest.skip("there is no C compiler")
    (tmp_path / "blas.c").write_text(PLAIN_BLAS)
    (tmp_path / "user.c").write_text(USER)
    for words in (
        "-shared -fPIC blas.c -o libplain.so",
        "user.c -L. -lplain -o dynamic",
        "-shared -fPIC user.c -L. -lplain -Wl,-rpath,$ORIGIN -o libsolver.so",
        "user.c blas.c -o static",
    ):
        subprocess.run(["cc", *words.split()], cwd=tmp_path, check=True)
    monkeypatch.setattr(blas, "_loaded_here", set())
    monkeypatch.setattr(blas, "_loaded_by_programs", set())
    blas._blas_of.cache_clear()
    return tmp_path


def seen(work, **fields):
    with blas.watching_libraries():
        work()
    assert "LD_DEBUG" not in os.environ
    return blas.blas_of(Backend("mine", print, **fields))


@pytest.mark.parametrize("command", ["LD_LIBRARY_PATH=$PWD ./dynamic", "$PWD/static"])
def test_a_program_is_seen_even_behind_a_shell(built, command):
    def work():
        subprocess.run(command, shell=True, cwd=built, check=True)

    assert seen(work, packages=("rabbench",)) == ("reference BLAS", False)


def test_a_library_counts_only_for_the_backend_that_loaded_it(built):
    import ctypes

    mine = seen(lambda: ctypes.CDLL(str(built / "libsolver.so")), packages=("rabbench",))
    assert mine == ("reference BLAS", False)
    blas._loaded_here.clear()
    assert seen(list, packages=("rabbench",)).name.startswith("NumPy's ")


def test_a_program_with_no_known_blas_is_not_given_numpys(built):
    assert seen(list, packages=("true",), programs={"true": str}) == ("", None)


def test_each_row_names_its_own_solvers_blas(tmp_path):
    backends = ["native", "direct:scs", installed("direct:csdp")]
    rows = rabbench.compare(
        problems="quick-A1", formulations="qmi", backends=backends, out=tmp_path
    ).rows
    names = {row["backend"]: row["blas"] for row in rows}
    assert "NumPy's" in names["native"]
    assert "NumPy's" not in names["direct:scs"] + names["direct:csdp"]
    assert all("blas_optimised" in row for row in rows)
