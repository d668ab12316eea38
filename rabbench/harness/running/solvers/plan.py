"""The plan of `compare`: formulations on backends, for each problem."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from rabbench.harness.results.folder import ResultsFolder, stored_problem
from rabbench.harness.results.manifest import BackendEntry, Manifest, Run
from rabbench.harness.results.record import NO_BACKEND, Pair, Row
from rabbench.harness.running.labels import backend_named, own_packages, resolve
from rabbench.harness.running.plan import Plan
from rabbench.harness.running.solvers.job import SolverJob
from rabbench.harness.running.solvers.selection import Selected
from rabbench.model.contracts.backend import Backend
from rabbench.model.contracts.formulation import Formulation
from rabbench.model.contracts.suite import Case
from rabbench.model.problems.problem import Problem
from rabbench.model.problems.problem_file import save_problem
from rabbench.plugins.choice import choose_backend, choose_formulation, common_kind
from rabbench.plugins.registry import registry

SWEEP_TOLERANCES = tuple(float(f"1e-{digits}") for digits in range(3, 11))


@dataclass(frozen=True)
class SolverPlan(Plan[Selected]):
    """`swept` has the backends that a sweep added."""

    JOB = SolverJob
    ROW = Row

    swept: tuple[str, ...] = ()

    @property
    def terms(self) -> str:
        scaling = ", raw" if self.conditions.raw else ""
        return f"Accuracy {self.conditions.accuracy}{scaling}; "

    @property
    def grid_in_words(self) -> str:
        problems, pairs = len(self.problems), len(self.pairs)
        return f"Problems {problems} × contestants {pairs} × repeats {self.repeats}"

    def own_packages(self, pair: Pair) -> set[str]:
        """Those that the formulation and the backend came from, and those the backend names."""
        return own_packages(*pair)

    def unavailable(self, pair: Pair) -> str | None:
        """Why the backend cannot run here."""
        backend = backend_named(pair[1])
        return backend.unavailable if backend else None

    def never_suits(self, pair: Pair) -> str | None:
        """The backend is absent, or takes no program that the formulation states."""
        if reason := self.unavailable(pair):
            return reason
        formulation, backend = resolve(*pair)
        if backend and not common_kind(formulation.plugin, backend.plugin):
            return "no kind of program in common"
        return None

    def fitted_to(self, results: ResultsFolder) -> Self:
        """In one folder a problem keeps its first name, and a name its first problem."""
        return replace(self, problems=[_as_known(item, results.manifest) for item in self.problems])

    def entered_in(self, manifest: Manifest, run: Run) -> Manifest:
        """With its problems, the versions of its suites, and its backends."""
        suites = {item.suite: item.edition for item in self.problems if item.edition}
        backends = filter(None, (backend_named(pair[1]) for pair in self.pairs))
        swept = tuple(it for it in self.swept if any(it in pair for pair in run.pairs))
        return replace(
            manifest.with_run(replace(run, swept=swept, suites=suites)),
            problems={it.fingerprint: it.entry for it in self.problems} | manifest.problems,
            backends=manifest.backends
            | {
                it.name: BackendEntry(
                    it.solver or "", it.layer or "", it.reference, bool(it.reproducer)
                )
                for it in backends
            },
        )

    def store(self, folder: Path) -> None:
        """Write the problems that have no recipe."""
        for item in self.problems:
            path = stored_problem(folder, item.fingerprint)
            if isinstance(item.case.source, Problem) and not path.exists():
                path.parent.mkdir(exist_ok=True)
                save_problem(item.case.source, path)


def choose_pairs(
    formulations: Sequence[str | Formulation], backends: Sequence[str | Backend]
) -> list[Pair]:
    """Each formulation on each backend, and each baseline once. Naming none means all.

    All formulations do not include the baselines, but all backends include the unavailable ones.
    """
    plugins = registry()
    every = [name for name, plugin in plugins.formulations.items() if not plugin.is_baseline]
    chosen = [choose_formulation(text) for text in formulations or every]
    labels = [choose_backend(text).label for text in backends] or list(plugins.backends)
    pairs = [
        (formulation.label, backend)
        for formulation in chosen
        for backend in ([NO_BACKEND] if formulation.plugin.is_baseline else labels)
    ]
    return list(dict.fromkeys(pairs))


def sweep_pairs(pairs: Sequence[Pair]) -> list[Pair]:
    """The pairs again at each tolerance, where the backend takes one and has not been given one."""
    swept = []
    for formulation, label in pairs:
        backend = backend_named(label)
        if not backend or backend.unavailable or "tolerance" not in backend.options:
            continue
        chosen = choose_backend(label)
        if "tolerance" not in chosen.options:
            variants = ({**chosen.options, "tolerance": each} for each in SWEEP_TOLERANCES)
            swept += [(formulation, replace(chosen, options=it).label) for it in variants]
    return [pair for pair in swept if pair not in pairs]


def _as_known(item: Selected, manifest: Manifest) -> Selected:
    if entry := manifest.problems.get(item.fingerprint):
        edition = item.edition if entry.suite == item.suite else ""
        case = Case(entry.name, item.case.source)
        return replace(item, case=case, suite=entry.suite, edition=edition)
    return item.named_apart(manifest.names)
