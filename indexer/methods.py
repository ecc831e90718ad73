"""Every method's name and where it lives. A method's module loads only when it is chosen."""

import pkgutil
from dataclasses import dataclass
from typing import Any

from indexer.errors import UsageError

_HARMONY, _VOICE, _STRUCTURE = (f"indexer.analysis.{part}" for part in ("harmony", "voice", "structure"))
_PUBLISHED_STRUCTURES = (
    "dtw-recurrence", "two-phase", "chord-regions", "novelty", "texture-change", "kl-clusters",
    "hmm-states", "two-pass", "alignment-paths", "melody-repeats", "texture-score",
)  # fmt: skip

METHODS = {
    "key": {
        "default": f"{_HARMONY}.keys:find_keys",
        "two-step-hmm": f"{_HARMONY}.two_step_hmm:find_keys",
        "chord-vote": f"{_HARMONY}.chord_vote:find_keys",
    },
    "chord": {"default": f"{_HARMONY}.chords:find_chords", "hmm48": f"{_HARMONY}.hmm48:find_chords"},
    "voice": {"default": f"{_VOICE}.detection:find_voice", "oscc-svm": f"{_VOICE}.oscc_svm:find_voice"},
    "structure": {
        "default": f"{_STRUCTURE}.segmentation:find_sections",
        **{name: f"{_STRUCTURE}.{name.replace('-', '_')}:find_sections" for name in _PUBLISHED_STRUCTURES},
    },
    "chorus": {
        "default": f"{_STRUCTURE}.chorus:find_chorus",
        "refraid": f"{_STRUCTURE}.refraid:find_chorus",
        "lag-filter": f"{_STRUCTURE}.lag_filter:find_chorus",
    },
    "preview": {
        "default": "indexer.previews.hook:from_the_hook",
        "section-start": "indexer.previews.thumbnails:section_start",
        "transition-1": "indexer.previews.thumbnails:between_commonest_sections",
        "transition-2": "indexer.previews.thumbnails:commonest_transition",
        "transition-3": "indexer.previews.thumbnails:into_commonest_section",
        "opening": "indexer.previews.thumbnails:opening",
        "chorus-phrases": "indexer.previews.chorus_phrases:chorus_phrases",
        "vq": "indexer.previews.vq:repeated_segments",
        "most-similar": "indexer.previews.most_similar:most_similar",
        "each-section": "indexer.previews.tours:each_section",
        "each-transition": "indexer.previews.tours:each_transition",
    },
}


def check_method(stage: str, name: str) -> None:
    if name not in METHODS[stage]:
        kind = "strategy" if stage == "preview" else "method"
        raise UsageError(f"there is no {stage} {kind} {name[:60]!r}; choose from: {', '.join(METHODS[stage])}")


def load_method(stage: str, name: str) -> Any:
    check_method(stage, name)
    return pkgutil.resolve_name(METHODS[stage][name])


@dataclass(frozen=True)
class Choice:
    """The name of the method for each stage of an analysis."""

    key: str = "default"
    chord: str = "default"
    voice: str = "default"
    structure: str = "default"
    chorus: str = "default"

    def __post_init__(self) -> None:
        for stage, name in vars(self).items():
            check_method(stage, name)
