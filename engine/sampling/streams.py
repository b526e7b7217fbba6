"""Random numbers that depend only on the seed, a name and the sample's number.

NumPy may change what its generators give from one version to the next, and a signed run must be recomputable years
later. So the numbers are made here, by SplitMix64, which can give any stretch of a stream without what comes before.
"""

import hashlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.judgement.fuzzy import FloatArray

_STEP = np.uint64(0x9E3779B97F4A7C15)
_MIXERS = ((np.uint64(30), np.uint64(0xBF58476D1CE4E5B9)), (np.uint64(27), np.uint64(0x94D049BB133111EB)))


@dataclass(frozen=True)
class Stream:
    """Two independent uniform numbers for each sample."""

    keys: tuple[int, int]

    def uniforms(self, samples: range, which: int = 0) -> FloatArray:
        """Give the first or the second uniform number of each sample, which is never 0 or 1."""
        return ((split_mix(self.keys[which], samples) >> np.uint64(12)).view(np.int64) + 0.5) * 2.0**-52

    def normals(self, samples: range) -> FloatArray:
        """Give a standard normal number for each sample, by the Box-Muller transform."""
        radii: FloatArray = np.sqrt(-2 * np.log(self.uniforms(samples)))
        return radii * np.cos(2 * np.pi * self.uniforms(samples, 1))


def stream_of(seed: int, name: str) -> Stream:
    """Derive a stream's two states from the SHA-256 of the seed and the name."""
    digest = hashlib.sha256(f"{seed} {name}".encode(errors="surrogatepass")).digest()
    return Stream((int.from_bytes(digest[:8], "big"), int.from_bytes(digest[8:16], "big")))


def split_mix(state: int, places: range) -> NDArray[np.uint64]:
    """Compute SplitMix64's outputs at these places, counted from 0.

    >>> hex(split_mix(0, range(1))[0])
    '0xe220a8397b1dcdaf'
    """
    bits = np.arange(places.start + 1, places.stop + 1, dtype=np.uint64)
    bits *= _STEP
    bits += np.uint64(state)
    for shift, factor in _MIXERS:
        bits ^= bits >> shift
        bits *= factor
    bits ^= bits >> np.uint64(31)
    return bits
