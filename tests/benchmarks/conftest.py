"""Collects each measured figure with its target, and prints them as one table."""

import pytest

FIGURES = []


@pytest.fixture
def report():
    """A missed target is printed as such, and fails its benchmark."""

    def add(what, figure, *, at_least=None, at_most=None, note=""):
        is_met = figure >= at_least if at_most is None else figure <= at_most
        target = f"≥ {at_least:g}" if at_most is None else f"≤ {at_most:g}"
        verdict = "met" if is_met else "MISSED"
        FIGURES.append(f"{what:<54}{figure:>9.4g}  {target:<7} {verdict:<7}{note}")
        assert is_met, FIGURES[-1]

    return add


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("figures and targets")
    for line in FIGURES:
        terminalreporter.line(line)
