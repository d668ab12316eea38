"""The SINR board as LaTeX tables, for a paper that loads the package booktabs."""

from collections.abc import Iterator

from rabbench.harness.report.sinr.columns import SINR_COLUMNS
from rabbench.harness.report.sinr.notes import KEY, conditions_in_words, notes, table_title
from rabbench.harness.scoring.sinr.board import SinrBoard
from rabbench.harness.scoring.sinr.tables import SinrTable

SIGNATURE = "% Written by rabbench. It needs \\usepackage{booktabs}."

_ESCAPES = str.maketrans(
    {symbol: f"\\{symbol}" for symbol in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "–": "--"}
    # After a line's end, a bracket or a star would be read as its argument.
    | {"[": "{[}", "]": "{]}", "*": "{*}"}
)


def latex_tables(board: SinrBoard) -> str:
    """A float for each geometry."""
    lines = [SIGNATURE, *(f"% Note: {note}" for note in notes(board))]
    lines += [line for table in board.tables for line in _table(board, table)]
    return "\n".join(lines) + "\n"


def _table(board: SinrBoard, table: SinrTable) -> Iterator[str]:
    has_failures = any(standing.failed for standing in table.standings)
    columns = [column for column in SINR_COLUMNS if has_failures or not column.is_alarming]
    caption = f"{table_title(table)}. The whole run had {conditions_in_words(board)}. {KEY}"
    yield r"\begin{table*}"
    yield r"\centering\scriptsize\setlength{\tabcolsep}{3pt}"
    yield rf"\caption{{{caption.translate(_ESCAPES)}}}"
    yield rf"\begin{{tabular}}{{{''.join('l' if it.is_name else 'r' for it in columns)}}}"
    yield r"\toprule"
    halves = [column.heading.partition(" ") for column in columns]
    yield _line([first if second else "" for first, _, second in halves])
    yield _line([second or first for first, _, second in halves])
    yield r"\midrule"
    for standing in table.standings:
        yield _line([column.text(standing) for column in columns])
    yield from (r"\bottomrule", r"\end{tabular}", r"\end{table*}")


def _line(cells: list[str]) -> str:
    return " & ".join(cell.translate(_ESCAPES) for cell in cells) + r" \\"
