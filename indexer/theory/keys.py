"""Keys, in musicians' and DJs' notations."""

import functools
import re
from dataclasses import dataclass

from indexer.theory.pitch import NOTE_PATTERN, pitch_class, plain_signs, spell

_MAJOR_WORDS = {"", "maj", "major", "dur", "ionian", "lydian", "mixolydian"}
_MINOR_WORDS = {"m", "min", "minor", "moll", "aeolian", "dorian", "phrygian", "locrian"}


@dataclass(frozen=True, order=True)
class Key:
    tonic: int
    minor: bool = False

    @classmethod
    def from_index(cls, index: int) -> "Key":
        return cls(index % 12, index >= 12)

    @classmethod
    @functools.lru_cache(maxsize=1024)
    def parse(cls, text: str) -> "Key":
        """Reads `Am`, `A minor`, `B flat`, Camelot `8A` or Open Key `1m`. A mode is major or minor by its third."""
        plain = re.sub(r"[\s-]*sharp", "#", plain_signs(text.strip()), flags=re.I)
        plain = re.sub(r"[\s-]*flat", "b", plain, flags=re.I)
        if wheel := re.fullmatch(r"0?(1[0-2]|[1-9]) ?([abdm])", plain.lower()):
            major = cls(7 * (int(wheel[1]) - (8 if wheel[2] in "ab" else 1)) % 12)
            return major.relative if wheel[2] in "am" else major
        if named := re.fullmatch(rf"({NOTE_PATTERN})[\s:_-]*([a-z]*)", plain.lower()):
            mode = "" if re.fullmatch(r".[#b]? ?M", plain) and plain[0].isupper() else named[2]
            if mode in _MAJOR_WORDS | _MINOR_WORDS:
                return cls(pitch_class(named[1]), mode in _MINOR_WORDS)
        raise ValueError(f"{text!r} is not a key")

    @property
    def index(self) -> int:
        """0 to 11 for the major keys from C, 12 to 23 for the minor ones."""
        return self.tonic + 12 * self.minor

    @property
    def relative(self) -> "Key":
        return Key((self.tonic + (3 if self.minor else 9)) % 12, not self.minor)

    @property
    def major_tonic(self) -> int:
        """The tonic of the major key with this key signature."""
        return self.relative.tonic if self.minor else self.tonic

    @property
    def sharps(self) -> int:
        """The key signature; flats are negative. Of the keys with six, F# major and Eb minor are the usual ones."""
        count = (7 * self.major_tonic + 5) % 12 - 5
        return -6 if count == 6 and self.minor else count

    @property
    def camelot(self) -> str:
        return f"{(self.sharps + 7) % 12 + 1}{'A' if self.minor else 'B'}"

    @property
    def short(self) -> str:
        return self.spell(self.tonic) + "m" * self.minor

    @property
    def neighbours(self) -> list["Key"]:
        """The keys that mix with this one: itself, its relative, and a fifth either way."""
        return [self, self.relative, self.transposed(7), self.transposed(5)]

    def transposed(self, semitones: int) -> "Key":
        return Key((self.tonic + semitones) % 12, self.minor)

    def spell(self, pitch: int) -> str:
        """A pitch class as it is written in this key."""
        return spell(pitch, self.sharps - (3 if self.minor else 5))

    def __str__(self) -> str:
        return f"{self.spell(self.tonic)} {'minor' if self.minor else 'major'}"
