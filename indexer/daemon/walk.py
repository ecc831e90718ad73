"""Lists the music files under the roots."""

import os
import re
import stat
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from pathspec import GitIgnoreSpec

from indexer.text.files import lenient_lines
from indexer.text.folding import folded, readable_path

IGNORE_FILE = b".hooklineignore"
_FORMATS = b"mp3 mp2 flac ogg oga opus m4a m4b aac wav w64 aif aiff aifc wma ape wv mpc dsf dff tta tak mka caf"
AUDIO_SUFFIXES = tuple(b"." + suffix for suffix in _FORMATS.split())
# Not every name with a leading dot: ".38 Special" and "...And Justice for All" are music.
_JUNK_FOLDER = re.compile(
    rb"(?i)@eaDir|[#@$]recycle(\.bin)?|\.?recycled?r?|\.Trash(es|-\d+)?|#snapshot"
    rb"|@Recently-Snapshot|lost\+found|System Volume Information|__MACOSX"
    rb"|\.(git|AppleDouble|@__thumb|snapshots?|zfs|stversions|stfolder|sync|cache|TemporaryItems|Spotlight-V100|fseventsd)"
)


class Stamp(NamedTuple):
    """What `stat` says of a file; while it is the same, so is the file."""

    size: int
    mtime_ns: int
    ctime_ns: int
    inode: int

    @classmethod
    def of(cls, status: os.stat_result) -> "Stamp":
        return cls(status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino & (2**63 - 1))


@dataclass
class Folder:
    root: bytes
    files: dict[bytes, Stamp] = field(default_factory=dict)
    sheets: list[bytes] = field(default_factory=list)
    cue_stamp: int = 0  # changes with any of the cue sheets


@dataclass
class Scope:
    """Where to look: folders alone, and folders with all below them."""

    shallow: set[bytes] = field(default_factory=set)
    deep: set[bytes] = field(default_factory=set)

    def __bool__(self) -> bool:
        return bool(self.shallow or self.deep)

    def __ior__(self, other: "Scope") -> "Scope":
        self.shallow |= other.shallow
        self.deep |= other.deep
        return self


def is_within(path: bytes, folder: bytes) -> bool:
    return path == folder or path.startswith(folder.rstrip(b"/") + b"/")


def outermost(folders: set[bytes]) -> list[bytes]:
    kept: list[bytes] = []
    for folder in sorted(folders, key=lambda path: path.split(b"/")):
        if not (kept and is_within(folder, kept[-1])):
            kept.append(folder)
    return kept


class Walker:
    def __init__(self, roots: list[bytes], data: bytes) -> None:
        self.roots, self.data = roots, data
        self.unreadable: dict[bytes, str] = {}

    def walk(self, scope: Scope) -> Iterator[Folder]:
        """Always descends from a root, so that a look at one folder obeys the same rules as a look at all."""
        on_the_way = {
            os.fsencode(parent) for folder in scope.shallow | scope.deep for parent in Path(os.fsdecode(folder)).parents
        }
        self.unreadable = {
            path: cause
            for path, cause in self.unreadable.items()
            if not any(is_within(path, deep) for deep in scope.deep)
        }
        for root in self.roots:
            waiting: list[tuple[bytes, bool, list[tuple[bytes, GitIgnoreSpec]], list[bytes]]] = [
                (root, any(is_within(root, deep) for deep in scope.deep), [], [])
            ]
            while waiting:
                path, deep, rules, links = waiting.pop()
                deep = deep or path in scope.deep
                if not (deep or path in scope.shallow or path in on_the_way) or (path == self.data != root):
                    continue
                entries = self._entries(path)
                if any(entry.name == IGNORE_FILE for entry in entries):
                    rules = [*rules, (path, _read_rules(path))]
                folder = Folder(root)
                for entry in entries:
                    try:
                        if entry.is_dir():
                            if self._may_enter(entry, links) and not _ignored(entry.path + b"/", rules):
                                waiting.append(
                                    (
                                        entry.path,
                                        deep,
                                        rules,
                                        [*links, os.path.realpath(path)] if entry.is_symlink() else links,
                                    )
                                )
                        elif (deep or path in scope.shallow) and not (rules and _ignored(entry.path, rules)):
                            _note_file(entry, folder)
                    except OSError:  # gone since the listing, or a link to nowhere
                        continue
                yield folder

    def _entries(self, path: bytes) -> list[os.DirEntry[bytes]]:
        try:
            with os.scandir(path) as entries:
                return list(entries)
        except OSError as error:
            if not isinstance(error, FileNotFoundError | NotADirectoryError):
                self.unreadable[path] = error.strerror or "unknown cause"
            return []

    def _may_enter(self, entry: os.DirEntry[bytes], links: list[bytes]) -> bool:
        """A link is followed unless it leads to what is walked anyway, or back above itself."""
        if _JUNK_FOLDER.fullmatch(entry.name) or entry.path == self.data + b"/cache":
            return False
        if not entry.is_symlink():
            return True
        target = os.path.realpath(entry.path)
        walked = any(is_within(target, folder) for folder in (*self.roots, self.data))
        return not walked and not any(
            is_within(folder, target) for folder in (*self.roots, *links, os.path.realpath(os.path.dirname(entry.path)))
        )


def _note_file(entry: os.DirEntry[bytes], folder: Folder) -> None:
    name = entry.name.lower()
    is_audio = name.endswith(AUDIO_SUFFIXES)
    if (
        (is_audio or name.endswith(b".cue"))
        and not name.startswith(b"._")
        and stat.S_ISREG((status := entry.stat()).st_mode)
    ):
        if is_audio:
            folder.files[entry.path] = Stamp.of(status)
        else:
            folder.sheets.append(entry.path)
            folder.cue_stamp += zlib.crc32(b"%s %d %d" % (entry.name, status.st_size, status.st_ctime_ns))


def _read_rules(folder: bytes) -> GitIgnoreSpec:
    try:
        lines = lenient_lines(Path(os.fsdecode(os.path.join(folder, IGNORE_FILE))).read_bytes())
    except OSError:
        lines = []
    rules = GitIgnoreSpec.from_lines([])
    for line in lines:
        try:
            rules += GitIgnoreSpec.from_lines([folded(line.strip())])
        except (ValueError, re.error):  # git, too, passes over a pattern that it cannot read
            continue
    return rules


def _ignored(path: bytes, rules: list[tuple[bytes, GitIgnoreSpec]]) -> bool:
    return any(spec.match_file(folded(readable_path(path[len(folder) + 1 :]))) for folder, spec in rules)
