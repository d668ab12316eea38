"""Simulated sound at an array of microphones: a wanted talker, another talker and a fan.

The talkers are synthetic. They hum vowels in syllables, which gives sound the shape of speech in
time and frequency. There are no echoes.
"""

from dataclasses import dataclass

import numpy as np

from rabbench.base.linalg import Real
from rabbench.model.arrays.spatial import unit_vector

# In metres a second, in air at 20 °C.
SOUND_SPEED = 343.0

_SYLLABLE_SECONDS = 0.25
# The three strongest resonances of the mouth, in hertz, for five vowels.
_VOWELS = np.array(
    [[730, 1090, 2440], [530, 1840, 2480], [270, 2290, 3010], [570, 840, 2410], [300, 870, 2240]]
)
_LEVEL = 0.05


@dataclass(frozen=True, eq=False)
class SoundParts:
    """What the microphones hear, channels × samples, in two parts whose sum is the recording.

    `talker` is the wanted talker alone, as a perfect microphone at the origin would hear it.
    """

    talker: Real
    wanted: Real
    unwanted: Real


@dataclass(frozen=True)
class SoundScene:
    """`microphones` on a level ring of `radius` metres, recording at `rate` samples a second.

    Directions are an azimuth and an elevation in degrees. The wanted `talker` is a little off the
    (270, 20) that the examples look at. Each microphone's gain is off by up to `gain_error_db`.
    """

    microphones: int = 6
    radius: float = 0.06
    seconds: float = 6.0
    rate: int = 16_000
    talker: tuple[float, float] = (271.5, 21.0)
    other_talker: tuple[float, float] = (30.0, 10.0)
    fan: tuple[float, float] = (150.0, 0.0)
    gain_error_db: float = 0.2

    @property
    def positions(self) -> Real:
        """East, north and up in metres, a row a microphone, to a tenth of a millimetre."""
        azimuths = np.linspace(0, 360, self.microphones, endpoint=False)
        return np.round(self.radius * unit_vector(azimuths, 0).T, 4) + 0.0

    def draw(self, rng: np.random.Generator) -> SoundParts:
        """One recording. The talkers are equally loud, and the fan is 6 dB quieter."""
        times = np.arange(round(self.seconds * self.rate)) / self.rate
        talker = _voice(rng, times, pitch=120)
        wanted = self._heard(talker, self.talker)
        unwanted = self._heard(_voice(rng, times, pitch=205), self.other_talker)
        unwanted += self._heard(_fan(rng, times), self.fan) / 2
        unwanted += rng.normal(0, _LEVEL / 100, unwanted.shape)
        gains = 10 ** (rng.uniform(-1, 1, (self.microphones, 1)) * self.gain_error_db / 20)
        return SoundParts(talker, gains * wanted, gains * unwanted)

    def _heard(self, sound: Real, direction: tuple[float, float]) -> Real:
        """A distant source reaches the microphones on its side of the ring early."""
        early = self.positions @ unit_vector(*direction) / SOUND_SPEED
        turns = np.outer(early, np.fft.rfftfreq(len(sound), 1 / self.rate))
        return np.fft.irfft(np.fft.rfft(sound) * np.exp(2j * np.pi * turns), len(sound))


def _voice(rng: np.random.Generator, times: Real, pitch: float) -> Real:
    """Harmonics of a wandering pitch in hertz, shaped by a new vowel in every syllable."""
    progress = times / _SYLLABLE_SECONDS + rng.random()
    syllable, count = progress.astype(int), int(progress[-1]) + 2
    pitches = pitch * np.interp(progress, np.arange(count), rng.uniform(0.85, 1.2, count))
    phase = 2 * np.pi * np.cumsum(pitches) * times[1]
    vowels = _VOWELS[rng.integers(len(_VOWELS), size=count)]
    sound = rng.normal(0, 0.02, len(times))
    for harmonic in range(1, int(0.4 / times[1] / pitch)):
        strengths = np.sum(1 / np.hypot(1, (harmonic * pitch - vowels) / 90), axis=1)
        sound += strengths[syllable] * np.sin(harmonic * phase) / harmonic**0.5
    # Every fourth syllable is a pause.
    loudness = rng.uniform(0.5, 1, count) * (np.arange(count) % 4 != rng.integers(1, 4))
    return _at_level(sound * loudness[syllable] * np.sin(np.pi * progress) ** 2)


def _fan(rng: np.random.Generator, times: Real) -> Real:
    """A steady rush, strongest near 600 Hz."""
    relative = np.fft.rfftfreq(len(times), times[1]) / 600
    spectrum = np.fft.rfft(rng.normal(size=len(times))) * relative / (1 + relative**2)
    return _at_level(np.fft.irfft(spectrum, len(times)))


def _at_level(sound: Real) -> Real:
    return sound * (_LEVEL / sound.std())
