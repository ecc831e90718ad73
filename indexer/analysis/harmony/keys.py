"""The default key method."""

import numpy as np

from indexer.analysis.arrays import Array, Matrix, Times, log_softmax, pool, runs, standardised
from indexer.analysis.chroma import plain_chroma
from indexer.analysis.features import Features
from indexer.analysis.harmony.scales import key_votes
from indexer.analysis.harmony.timelines import triad_shares
from indexer.analysis.networks import tonality
from indexer.analysis.networks.layers import load_weights
from indexer.analysis.spectra import PITCH_RATE
from indexer.analysis.stages import ChordSpan, Keys, Rhythm
from indexer.analysis.viterbi import sticky, viterbi
from indexer.theory.keys import Key

# Krumhansl and Kessler's ratings of how well each degree fits a major and a minor key.
_PROFILES = (
    (6.35, 2.23, 3.48, 2.33, 4.38, 4.09, 2.52, 5.19, 2.39, 3.66, 2.29, 2.88),
    (6.33, 2.68, 3.52, 5.38, 2.60, 3.53, 2.54, 4.75, 3.98, 2.69, 3.34, 3.17),
)
_LONGEST_CONTEXT = 900  # seconds; a mix or a medley has no one key to lean on


def find_keys(
    features: Features,
    rhythm: Rhythm,
    chords: list[ChordSpan],
    *,
    change: float = 8.0,
    profile: float = 3.0,
    home: float = 0.15,
    habit: float = 0.6,
    votes: float = 1.0,
) -> Keys:
    """The main key and the key at each moment. A change has to pay `change` in log odds, summed by the second."""
    if sum(span.end - span.start for span in chords if span.chord) < min(0.1 * features.duration, 10):
        return Keys()
    edges = second_edges(*features.extent)
    inputs = key_inputs(features, chords, edges)
    parts = [tonality.key_logits(part) for part in np.array_split(inputs, -(-len(inputs) // _LONGEST_CONTEXT))]
    local = log_softmax(np.concatenate([part[0] for part in parts]))
    whole = log_softmax(np.mean([part[1] for part in parts], axis=0))
    # The network is too sure of itself, above all between relatives, so two plainer opinions join it.
    whole = 0.2 * (whole + np.log(np.exp(local).mean(axis=0) + 1e-6)) + _tonic_fit(chords)
    whole += profile * _profile_fit(features)
    chance = np.exp(log_softmax(whole))

    # Relatives share their notes, so which of the two holds is mostly the whole track's matter.
    relative = [Key.from_index(index).relative.index for index in range(24)]
    signature = np.logaddexp(local, local[:, relative])
    mode = np.logaddexp(
        local - signature + np.log(0.25), np.log(0.75 * (chance + 1e-3) / (chance + chance[relative] + 2e-3))
    )
    # The network leans on the whole track, and is slow to believe a short passage in a new key. Plain chords are not.
    usual = triad_shares(chords, edges) @ (habit * _chords_in_keys() + votes * key_votes()).T
    usual = np.maximum(usual, usual[:, relative])
    transitions = sticky(24, change)
    transitions[np.arange(24), relative] *= 1.5
    path = viterbi(np.maximum(signature + mode, -5) + usual + home * chance, transitions)

    main = int(max(np.unique(path), key=lambda index: chance[index] * np.mean(path == index) ** 0.25))
    cuts = [float(rhythm.bar_lines[np.abs(rhythm.bar_lines - edges[start]).argmin()]) for start, _, _ in runs(path)]
    cuts = [0.0, *cuts[1:], features.duration]
    spans = [(cuts[i], cuts[i + 1], Key.from_index(state)) for i, (_, _, state) in enumerate(runs(path))]
    return Keys(Key.from_index(main), float(chance[main]), [span for span in spans if span[1] > span[0]])


def second_edges(start: float, end: float) -> Times:
    return np.linspace(start, end, max(round(end - start), 2) + 1)


def key_inputs(features: Features, chords: list[ChordSpan], edges: Times) -> Array:
    chroma, lead = (pool(frames, edges, PITCH_RATE) for frames in (features.chroma, features.lead))
    return tonality.prepare(triad_shares(chords, edges), chroma, lead)


def _tonic_fit(chords: list[ChordSpan]) -> Array:
    """Log odds for each key, from how long its tonic chord sounds and whether the track ends on its root."""
    heard = [(span.chord, span.end - span.start) for span in chords if span.chord]
    held = np.bincount([chord.index for chord, _ in heard], [seconds for _, seconds in heard], 48)
    last = next((chord for chord, seconds in reversed(heard) if seconds > 1), heard[-1][0])
    return 5 * held[:24] / held.sum() + 1.2 * (np.arange(24) % 12 == last.root)


def _chords_in_keys() -> Matrix:
    """(24, 48): the log share of time that each triad has in each key, from the Billboard charts."""
    by_mode = load_weights("priors")["chords_in_key"].reshape(2, 4, 12)
    return np.array([np.roll(shares, tonic, axis=1).ravel() for shares in by_mode for tonic in range(12)])


def key_profiles() -> Matrix:
    return np.array([np.roll(profile, tonic) for profile in _PROFILES for tonic in range(12)])


def _profile_fit(features: Features) -> Array:
    """The correlation of the track's pitch classes with each key's profile: a second opinion that needs no chords."""
    heard = plain_chroma(features.spectra.pitch.mean(axis=0), highest=95)
    return standardised(heard) @ standardised(key_profiles().T) / 12
