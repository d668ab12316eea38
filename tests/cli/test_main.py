import os
import subprocess
import sys
from unittest import mock

import pytest

from tests.cli.in_process import run


def test_a_mistyped_command_is_suggested():
    done = run("slove")
    assert done.code == 2
    assert "Did you mean 'solve'" in done.err


def test_a_closed_pipe_is_silent_and_no_finding():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "rabbench", "--version"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.parametrize(("error", "code"), [(KeyboardInterrupt, 130), (MemoryError, 2)])
def test_no_traceback_for(error, code):
    with mock.patch("rabbench.cli.main.app", side_effect=error):
        assert run("solve").code == code


def test_a_repeated_option_that_takes_one_value_is_named_and_the_last_wins():
    repeatable = "--backend", "native", "--backend", "direct:scs", "--raw", "--raw"
    done = run("compare", "--dry-run", "--seed", 1, "--seed=2", *repeatable)
    assert done.err == "Warning: --seed takes one value and was given 2. The last one is used.\n"
    assert "seed 2" in done.out
    assert "--method takes one" in run("solve", "absent.npy", "--method", "a", "--method", "b").err
