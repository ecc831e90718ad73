"""Names sections, whichever method found them."""

import numpy as np

from indexer.analysis.arrays import Array, Matrix, log_softmax
from indexer.analysis.networks.layers import load_weights
from indexer.analysis.networks.layout import IS_SUNG, NAMES
from indexer.analysis.stages import Section
from indexer.analysis.structure.bars import Bars
from indexer.analysis.structure.cues import Cues
from indexer.analysis.viterbi import viterbi

CHORUS = NAMES.index("chorus")
# A chorus has to come again: the least of Window.repeated. Singers vary their repeats more than players do.
LEAST_REPEAT, LEAST_PLAYED_REPEAT = 0.55, 0.74


def name_sections(
    bars: Bars, cues: Cues, sections: list[Section], *, order: float = 0.25, chorus: float = 0.3
) -> list[Section]:
    """Each section's own evidence, that of its letter, and the usual order of sections decide together."""
    if not sections or all(section.name for section in sections):
        return sections
    spans = [bars.between(section.start, section.end) for section in sections]
    repeated = np.concatenate([window.repeated for window in cues.windows])
    least = LEAST_REPEAT if bars.lead is None else LEAST_PLAYED_REPEAT
    repeats = np.array([repeated[span].mean() > least for span in spans])
    lengths = np.array([span.stop - span.start for span in spans])
    repeats &= lengths[repeats].sum() >= 8  # less is a coincidence
    if len(sections) == 1 or not (repeats.any() or bars.voice is not None):
        return [section._replace(name="other") for section in sections]
    evidence = name_evidence(bars, cues, sections)
    evidence[:, CHORUS] += np.where(repeats, chorus, -1.5 if repeats.any() else -50)
    evidence[len(sections) // 2 + 1 :, NAMES.index("intro")] -= 5
    evidence[: len(sections) // 2, NAMES.index("outro")] -= 5
    weights = np.sqrt(lengths / 8)[:, None]
    path = viterbi(evidence * weights, order * load_weights("priors")["section_order"])
    for run_up in _run_ups(sections, path, np.exp(evidence[:, CHORUS])):
        path[run_up] = NAMES.index("prechorus")
    if CHORUS not in path and repeats.any():
        path[_main_theme(sections, evidence, repeats)] = CHORUS
    return [section._replace(name=NAMES[state]) for section, state in zip(sections, path, strict=True)]


def name_evidence(bars: Bars, cues: Cues, sections: list[Section], *, shared: float = 0.4) -> Matrix:
    """(sections, NAMES) log chances; `shared` is the weight of the other sections with the same letter."""
    own = np.array([np.exp(cues.names[bars.between(section.start, section.end)]).mean(axis=0) for section in sections])
    groups = np.array([section.group for section in sections])
    kin = (groups[:, None] == groups) * np.array([section.end - section.start for section in sections])
    # Kin say which sung part this is, not whether it is sung: an intro often has the verse's chords.
    among = (kin @ own)[:, IS_SUNG] + 1e-6
    among *= own[:, IS_SUNG].sum(axis=1, keepdims=True) / among.sum(axis=1, keepdims=True)
    own[:, IS_SUNG] = (1 - shared) * own[:, IS_SUNG] + shared * among
    return log_softmax(np.log(own + 1e-4))


def _run_ups(sections: list[Section], path: Array, chance: Array, *, margin: float = 0.22) -> list[int]:
    """A doubtful chorus between a verse and a much surer one is its pre-chorus, which also repeats its words."""
    return [
        i
        for i in range(1, len(path) - 1)
        if path[i - 1 : i + 2].tolist() == [NAMES.index("verse"), CHORUS, CHORUS]
        and sections[i].group != sections[i + 1].group
        and chance[i] < chance[i + 1] - margin
    ]


def _main_theme(sections: list[Section], evidence: Matrix, repeats: Array) -> Array:
    """Which sections belong to the recurring letter that is most like a chorus."""
    groups = np.array([section.group for section in sections])
    themes = [(groups == group) & repeats for group in np.unique(groups)]
    recurring = [theme for theme in themes if theme.sum() > 1]
    return max(recurring, key=lambda theme: np.exp(evidence[theme, CHORUS]).sum(), default=np.zeros(len(groups), bool))
