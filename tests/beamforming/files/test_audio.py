"""Sound files as recorders leave them. Each must give exactly the samples that were recorded."""

import io
import os
import struct

import numpy as np
import pytest
import soundfile

from rabbench.base.errors import InputError
from rabbench.beamforming.files.audio import open_audio
from rabbench.beamforming.files.audio_output import write_audio

SAMPLES = np.random.default_rng(0).integers(-100, 100, (10_001, 3)) / 128
PLACEHOLDERS = [0, 0x7FFFF000, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF]


def chunk(name, body):
    return name + struct.pack("<I", len(body)) + body + bytes(len(body) % 2)


TRAILERS = {
    "nothing": b"",
    "list": chunk(b"LIST", b"INFO" + chunk(b"ISFT", b"a recorder\0")),
    "unknown": chunk(b"Zq_7", bytes(range(255))) + chunk(b"id3 ", bytes(5000)),
    "tag": b"TAG" + b"title".ljust(125, b"\0"),
}


def encoded(kind="WAV", subtype="PCM_16", samples=SAMPLES, rate=16000, **more):
    stream = io.BytesIO()
    soundfile.write(stream, samples, rate, subtype, format=kind, **more)
    return stream.getvalue()


def wav_saying(length, whole=None):
    whole = whole or encoded()
    start = whole.index(b"data") + 4
    order = ">I" if whole.startswith(b"RIFX") else "<I"
    outer, inner = (struct.pack(order, min(it, 2**32 - 1)) for it in (length + start - 4, length))
    return whole[:4] + outer + whole[8:start] + inner + whole[start + 4 :]


def flac_saying(length, whole=None):
    whole = whole or encoded("FLAC")
    fields = int.from_bytes(whole[18:26]) >> 36 << 36
    return whole[:18] + (fields | length).to_bytes(8) + whole[26:]


@pytest.fixture
def read(tmp_path):
    def samples_and_warnings(content):
        (tmp_path / "x").write_bytes(content)
        with open_audio([tmp_path / "x"]) as sound:
            middle = sound.length // 2
            samples = np.hstack([sound.read(0, middle), sound.read(middle, sound.length)])
            return samples.T, " ".join(sound.warnings)

    return samples_and_warnings


@pytest.mark.parametrize("trailer", TRAILERS.values(), ids=TRAILERS)
@pytest.mark.parametrize("length", [*PLACEHOLDERS, 6000, 6001, 60_006])
def test_a_wav_file_is_read_to_its_last_sample_and_no_further(read, length, trailer):
    samples, warning = read(wav_saying(length) + trailer)
    np.testing.assert_array_equal(samples, SAMPLES)
    assert ("holds 60,006" in warning) if length in (6000, 6001) else not warning


@pytest.mark.parametrize("length", [0, 900, 0xFFFFFFFF])
@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"])
@pytest.mark.parametrize(("kind", "endian"), [("WAV", "FILE"), ("WAV", "BIG"), ("WAVEX", "FILE")])
def test_every_kind_of_wav(read, length, subtype, kind, endian):
    whole = encoded(kind, subtype, endian=endian)
    np.testing.assert_array_equal(read(wav_saying(length, whole))[0], SAMPLES)


@pytest.mark.parametrize("length", [0, 600, 60_006, 2**64 - 1])
def test_rf64_has_its_length_in_a_chunk_of_its_own(read, length):
    whole = encoded("RF64")
    samples, warning = read(whole[:28] + struct.pack("<Q", length) + whole[36:])
    np.testing.assert_array_equal(samples, SAMPLES)
    assert bool(warning) == (length == 600)


def test_a_stream_of_over_4_gib(tmp_path):
    path = tmp_path / "long.wav"
    path.write_bytes(wav_saying(0xFFFFFFFF))
    os.truncate(path, 44 + 6 * 10**9)
    with open_audio([path]) as sound:
        assert sound.length == 10**9
        np.testing.assert_array_equal(sound.read(0, 100).T, SAMPLES[:100])


@pytest.mark.parametrize(
    "trailer",
    [
        bytes(512),
        chunk(b"3gp-", b""),
        chunk(b"mine", b"\1" * 99) + bytes(40),
        b"\1\2\3",
        TRAILERS["list"][:-5],
        b"ID3\4" + bytes(range(99)),
    ],
)
def test_padding_and_damaged_metadata_are_not_sound(read, trailer):
    samples, warning = read(encoded() + trailer)
    assert (samples.shape, warning) == (SAMPLES.shape, "")


def test_a_header_at_the_end_is_not_sound(read):
    np.testing.assert_array_equal(read(wav_saying(0) + encoded()[:44])[0], SAMPLES)
    with pytest.raises(InputError, match="second WAV"):
        read(encoded() + encoded())


def test_sound_that_looks_like_a_chunk_is_sound(read):
    whole = bytearray(wav_saying(6000))
    whole[6044:6052] = b"abcd" + struct.pack("<I", 100)
    assert len(read(whole)[0]) == len(SAMPLES)


def test_a_wav_file_with_only_metadata_is_empty(read):
    with pytest.raises(InputError, match="no samples"):
        read(wav_saying(0)[:44] + TRAILERS["list"])


@pytest.mark.parametrize("length", [0, 1, 4096, 10_000, 0xFFFFFFFF, 2**36 - 1])
@pytest.mark.parametrize("tags", [False, True])
def test_a_flac_file_is_read_to_its_last_frame(read, length, tags):
    content = flac_saying(length)
    if tags:
        content = b"ID3\4\0\0\0\0\1\2" + bytes(130) + content + TRAILERS["tag"]
    samples, warning = read(content)
    np.testing.assert_array_equal(samples, SAMPLES)
    assert ("holds 10,001" in warning) if 0 < length <= 10_000 else not warning


@pytest.mark.parametrize("count", [100, 192, 576, 4096, 4096 + 256, 200 * 4096 + 7])
@pytest.mark.parametrize("rate", [11_000, 11_025, 48_000, 100_010])
def test_every_form_of_flac_frame(read, count, rate):
    samples = np.resize(SAMPLES[:2, :2], (count, 2))
    assert len(read(flac_saying(0, encoded("FLAC", samples=samples, rate=rate)))[0]) == count


def test_a_flac_stream_that_breaks_off_keeps_its_whole_frames(read):
    samples, warning = read(flac_saying(0)[:-500])
    np.testing.assert_array_equal(samples, SAMPLES[:8192])
    assert "breaks off" in warning


@pytest.mark.parametrize("kind", ["WAV", "RF64", "FLAC"])
def test_a_finished_file_cut_short_anywhere_is_refused(read, kind):
    whole = encoded(kind)
    for length in (4, 11, 20, 39, 50, 90, 200, len(whole) // 2, len(whole) - 9):
        with pytest.raises(InputError, match="cut short"):
            read(whole[:length])


@pytest.mark.parametrize("rate", [65_535, 65_536, 96_001, 655_350, 768_000])
def test_a_rate_that_flac_cannot_hold_is_named(tmp_path, rate):
    path = tmp_path / "y.flac"
    if rate in (65_535, 655_350):
        write_audio(path, lambda: [SAMPLES[:, 0]], rate, len(SAMPLES))
        assert soundfile.info(path).samplerate == rate
    else:
        with pytest.raises(InputError, match=f"{rate:,} Hz.*wav"):
            write_audio(path, lambda: [SAMPLES[:, 0]], rate, len(SAMPLES))
        assert not list(tmp_path.iterdir())
