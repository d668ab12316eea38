"""Publishing: a page that needs nothing but itself, a Markdown summary, and the boards as CSV."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any

import jinja2
from rich.console import Console

from rabbench.base.errors import InputError
from rabbench.base.text import counted, format_size, printable
from rabbench.base.text_output import csv_text, require_own, write_text
from rabbench.harness import kinds
from rabbench.harness.audit.exact import board_note
from rabbench.harness.report import columns, words
from rabbench.harness.report.notes import conditions_in_words, notes, repetition_in_words
from rabbench.harness.report.sinr import files as sinr_files
from rabbench.harness.report.sinr import notes as sinr_notes
from rabbench.harness.report.sinr.columns import SINR_COLUMNS
from rabbench.harness.report.site import answers, glossary
from rabbench.harness.report.site.download import ARCHIVE, Download
from rabbench.harness.report.site.sections import Section, backend_solvers
from rabbench.harness.report.site.sinr_section import SinrSection
from rabbench.harness.results.commands import files_named
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.scoring import statistics
from rabbench.harness.scoring.board import Board
from rabbench.harness.scoring.formulations import FormulationScore
from rabbench.harness.scoring.solvers import Standing, layer_costs

PAGE = "index.html"
SUMMARY = "leaderboard.md"
SOLVERS = "solvers.csv"
METHODS = "methods.csv"

_SIGNATURE = "<!-- Written by rabbench publish. -->"
_BOARD_FIELDS = ("board", "suite", "accuracy", "raw")
_OPENINGS = {
    PAGE: f"<!doctype html>{_SIGNATURE}",
    SUMMARY: _SIGNATURE,
    SOLVERS: ",".join([*_BOARD_FIELDS, "formulation", "backend"]),
    METHODS: ",".join([*_BOARD_FIELDS, "formulation", "set"]),
}


def print_boards(folders: Sequence[ResultsFolder], console: Console) -> None:
    """Print every table of these results folders."""
    for kind in kinds.KINDS:
        for board in kind.boards(folders):
            kind.print_board(board, console)


def require_own_site(out: Path) -> None:
    """Refuse a folder in which the site would replace a file that it did not write."""
    require_own(out, _OPENINGS)


def publish(
    folders: Sequence[ResultsFolder],
    out: Path,
    *,
    is_checked: bool,
    with_results: bool = True,
    manual: str | None = None,
) -> list[Path]:
    """Write the site of these results folders, and touch no other file in `out`.

    Unless the folders are known to have been verified, the page says that they are not.
    If they are, their known values are proved here, so that no folder can merely claim a proof.
    `with_results` offers the folders as a download. `manual` is the address of the manual's folder.
    """
    require_own_site(out)
    for results in folders:
        if not results.history.rows:
            command = results.manifest.row_type.COMMAND
            raise InputError(
                f"{results.path} has no results yet. Run `rabbench {command}` to fill it."
            )
    download = Download.of(folders, out, is_wanted=with_results)
    manual = manual and f"{manual.removesuffix('/index.html').rstrip('/')}/"
    anchors: set[str] = set()
    sinr_sections, sections = (
        [kind.section(board, anchors) for board in kind.boards(folders)]
        for kind in (kinds.SINR, kinds.SOLVERS)
    )
    for each in sinr_sections:
        sinr_files.refuse_overwriting(out, each.anchor)
    shown: dict[str, Any] = {
        "sections": sections,
        "sinr_sections": sinr_sections,
        "is_checked": is_checked,
        "download": download,
        "manual": manual,
        "glossed": partial(glossary.with_links, manual=manual),
        "proved": {it.anchor: board_note(it.board) for it in sections if is_checked},
    }
    texts = {
        PAGE: _render("index.html", **shown, data=_data(sections, sinr_sections, download)),
        SUMMARY: _render("summary.md", **shown),
        SOLVERS: _solvers_csv(sections),
        METHODS: _csv(
            _names(FormulationScore),
            ((it, vars(m)) for it in sections for m in it.formulation_scores),
        ),
    }
    if not sections:
        del texts[SOLVERS], texts[METHODS]
    for name, text in texts.items():
        write_text(out / name, [text])
    written = [out / name for name in texts] + download.write(out)
    for each in sinr_sections:
        written += sinr_files.write_sinr_files(each.board, out, each.anchor)
    return written


def _data(
    sections: Sequence[Section], sinr_sections: Sequence[SinrSection], download: Download
) -> dict[str, Any]:
    """What the page's script needs. A backend keeps one look on every board."""
    every: list[Section | SinrSection] = [*sections, *sinr_sections]
    return {
        "backends": backend_solvers(sections),
        "boards": {it.anchor: it.data(download.names[it.board.results.path]) for it in every},
    }


def _render(template: str, sections: Sequence[Section], **more: object) -> str:
    is_page = template.endswith(".html")
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("rabbench.harness.report.site"),
        autoescape=is_page,
        finalize=None if is_page else _markdown,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.get_template(template).render(
        sections=sections,
        totals=sum((section.verdicts for section in sections), Counter[str]()),
        words=words,
        printable=printable,
        counted=counted,
        columns=columns,
        statistics=statistics,
        notes=notes,
        conditions_in_words=conditions_in_words,
        format_size=format_size,
        repetition_in_words=repetition_in_words,
        layer_costs=layer_costs,
        answers=answers,
        sinr_notes=sinr_notes,
        sinr_columns=SINR_COLUMNS,
        files_named=files_named,
        files={
            "summary": SUMMARY,
            "solvers": SOLVERS,
            "methods": METHODS,
            "page": PAGE,
            "archive": ARCHIVE,
        },
        **more,
    )


def _markdown(value: object) -> str:
    """Every value in the summary passes through here, and so stays text."""
    text = printable(str(value))
    text = re.sub(r"([\\`*_\[\]|~$!#@]|:(?=//|\w+:)|(?<=www)\.)", r"\\\1", text)
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _solvers_csv(sections: Sequence[Section]) -> str:
    ends = ["ratio_low", "ratio_high"]
    lines = (
        (section, vars(each) | dict(zip(ends, each.interval or (None, None), strict=True)))
        for section in sections
        for ranking in section.rankings
        for each in ranking.standings
    )
    # Columns that were added later come last, so that the others keep their positions.
    later = ["paired", "fastest"]
    first = [name for name in _names(Standing) if name not in ("interval", *later)]
    return _csv([*first, *ends, *later], lines)


def _csv(names: Sequence[str], lines: Iterable[tuple[Section, dict[str, Any]]]) -> str:
    def start(board: Board) -> tuple[object, ...]:
        return board.name, board.suite, board.conditions.accuracy, board.conditions.raw

    cells = ([*start(section.board), *(line[name] for name in names)] for section, line in lines)
    return csv_text([*_BOARD_FIELDS, *names], cells)


def _names(kind: Any) -> list[str]:
    return [field.name for field in fields(kind)]
