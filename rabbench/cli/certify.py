"""`rabbench certify`: what weights from elsewhere are worth."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rabbench.base.errors import InputError
from rabbench.base.text import round_down, round_up
from rabbench.cli.design import (
    AccuracyName,
    AsJson,
    DataFile,
    as_pairs,
    print_facts,
    result_facts,
    with_design_options,
)
from rabbench.cli.terminal import FINDING, print_json, warn

if TYPE_CHECKING:
    from rabbench.beamforming.files.design_file import DataOptions


@with_design_options
def certify(
    file: DataFile,
    weights: Annotated[
        Path, typer.Argument(metavar="WEIGHTS", help="A vector: npy, npz, mat, text or JSON.")
    ],
    options: "DataOptions",
    weights_variable: Annotated[
        str | None, typer.Option(metavar="NAME", help="The variable that holds the weights.")
    ] = None,
    accuracy: AccuracyName = "medium",
    as_json: AsJson = False,
) -> None:
    """Prove the worst-case gain of any weights, and their distance from the optimum.

    \b
    Examples:
      rabbench certify problem.npz weights.csv
      rabbench certify data.mat w.mat --look 5 --json

    The beamformer's output is wᴴx. Exits 1 where the weights are not robust.
    """
    from rabbench.beamforming.files.audio import is_audio
    from rabbench.beamforming.files.design_file import StackDesign, read_design
    from rabbench.beamforming.files.weights import read_vector
    from rabbench.beamforming.solving.appraisal import appraise
    from rabbench.model.contracts.accuracy import Accuracy

    level, vector = Accuracy(accuracy), read_vector(weights, "weights", weights_variable)
    if is_audio(file) or isinstance(design := read_design(file, options)[0], StackDesign):
        raise InputError(f"{file} is sound or a stack of matrices, and certify takes one matrix.")
    found = appraise(design, vector, level)
    for warning in (*design.warnings, *found.warnings):
        warn(f"Warning: {warning}")

    gain = found.certificate
    if as_json:
        print_json(
            {
                "status": found.status,
                "objective": found.objective,
                "lower_bound": found.lower_bound,
                "worst_case_gain": gain.lower,
                "worst_case_gain_upper": gain.upper,
                "witness": as_pairs(gain.witness),
                "assumed": design.facts,
            }
        )
    else:
        print_facts(design.facts)
        least, most = round_down(gain.lower, 8), round_up(gain.upper, 8)
        facts = {
            "status": str(found.status),
            "worst-case gain": f"at least {least:.8g}, at most {most:.8g}",
            **result_facts(found.objective, found.lower_bound),
        }
        if found.objective and found.lower_bound:
            loss = 10 * math.log10(found.objective / found.lower_bound)
            facts["worst-case SINR"] = f"{loss:z.2f} dB below the optimum"
        elif found.lower_bound is None:
            facts["reason"] = "No weights are robust on this set."
        else:
            facts["reason"] = "The weights null a steering vector in the set: see --json's witness."
        print_facts(facts)
    if found.objective is None:
        raise typer.Exit(FINDING)
