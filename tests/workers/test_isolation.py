import os
import signal
import time

import pytest

from rabbench.base.errors import InputError
from rabbench.workers.isolation import isolated


def chatter(report):
    os.write(1, b"from C\n")
    print("from Python")
    report(1, 2)
    return "result"


def refuse():
    raise InputError("No such thing.")


def stall(report):
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    report(os.getpid())
    time.sleep(600)


def test_output_goes_to_standard_error_and_reports_come_back(capfd):
    reports = []
    assert isolated(chatter, report=lambda *values: reports.append(values)) == "result"
    assert reports == [(1, 2)]
    assert capfd.readouterr() == ("", "from C\nfrom Python\n")


def test_wrong_input_is_raised_here():
    with pytest.raises(InputError, match="No such thing"):
        isolated(refuse)


def test_ctrl_c_ends_a_child_that_does_not_listen(capfd):
    def interrupt(child):
        raise KeyboardInterrupt(child)

    with pytest.raises(KeyboardInterrupt) as stop:
        isolated(stall, report=interrupt)
    with pytest.raises(ProcessLookupError):
        os.kill(stop.value.args[0], 0)
    assert capfd.readouterr().err == ""
