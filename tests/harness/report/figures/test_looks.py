from rabbench.harness.report.figures.looks import method_looks
from rabbench.plugins.registry import registry

OWN = [f"mine{n}" for n in range(12)] + ["glc[size=2]", "μ-loading"]


def test_every_curve_differs_in_grey():
    names = [*registry().methods, *registry().formulations, *OWN]
    looks = method_looks(names)
    assert len({looks[name].in_grey for name in names}) == len(set(names))


def test_company_changes_no_colour_or_marker():
    together = method_looks([*OWN, *reversed(registry().methods)])
    for name, look in together.items():
        alone = method_looks([name])[name]
        assert (alone.colour, alone.marker) == (look.colour, look.marker)
        assert alone == look or name in OWN
