"""Writes a beamformer's output for snapshots: one complex number for each of them."""

import hashlib
import io
import json
import tarfile
from pathlib import Path
from typing import Any

import numpy as np

from rabbench.base.atomic import replacing
from rabbench.base.formats.sigmf import DATA, META, is_sigmf, sigmf_pair
from rabbench.base.formats.sigmf_samples import sigmf_tuning
from rabbench.base.linalg import Complex
from rabbench.beamforming.files.weights import WEIGHTS_SUFFIXES, encode_weights

SIGNAL_SUFFIXES = (*WEIGHTS_SUFFIXES, ".sigmf", META, DATA)

_BLOCK_ENTRIES = 2**20


def write_signal(path: Path, weights: Complex, snapshots: np.ndarray, source: Path) -> None:
    """Write wᴴx for each column x of `snapshots`, to a file with one of `SIGNAL_SUFFIXES`.

    A stack gives a row for each block. SigMF keeps the sample rate and the frequency of the
    `source` file, if that was SigMF too.
    """
    # In blocks, so that the snapshots are never copied whole to double precision.
    blocks = np.array_split(snapshots, snapshots.size // _BLOCK_ENTRIES + 1, axis=-1)
    signal = np.concatenate([weights.conj()[..., None, :] @ it for it in blocks], -1)[..., 0, :]
    if is_sigmf(path):
        _write_sigmf(path, signal, source)
        return
    with replacing(path) as stream:
        stream.write(encode_weights(signal, path.suffix, "signal"))


def _write_sigmf(path: Path, signal: Complex, source: Path) -> None:
    data = signal.astype("<c8").tobytes()
    meta = json.dumps(_metadata(data, source), indent=4).encode()
    if pair := sigmf_pair(path):
        with replacing(pair[0]) as meta_stream, replacing(pair[1]) as data_stream:
            meta_stream.write(meta)
            data_stream.write(data)
        return
    with replacing(path) as stream, tarfile.open(fileobj=stream, mode="w") as archive:
        for suffix, content in ((META, meta), (DATA, data)):
            member = tarfile.TarInfo(f"{path.stem}/{path.stem}{suffix}")
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))


def _metadata(data: bytes, source: Path) -> dict[str, Any]:
    whole: dict[str, Any] = {
        "core:datatype": "cf32_le",
        "core:version": "1.2.0",
        "core:description": "The output of a beamformer.",
        "core:sha512": hashlib.sha512(data).hexdigest(),
    }
    capture: dict[str, float] = {"core:sample_start": 0}
    rate, frequency = sigmf_tuning(source) if is_sigmf(source) else (0, 0)
    if rate:
        whole["core:sample_rate"] = rate
    if frequency:
        capture["core:frequency"] = frequency
    return {"global": whole, "captures": [capture], "annotations": []}
