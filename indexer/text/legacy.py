"""Recognises text in a legacy code page, where that is safe: true Latin-1 must stay as it is."""

import re

# Common letter pairs of Russian, and common syllables of Korean: random bytes rarely make them.
_RUSSIAN_PAIRS = (
    "ав ад аз ак ал ам ан ар ас ат аш ая бе бл бо ва ве ви во вы вь гд го гр да де ди дн до ду ев ед ез ей ек "
    "ел ем ен ер ес ет же жи за зв зд зе зн зо ив из ий ик ил им ин ир ис ит их ия ка ки ко кр ку ла ле ли ло "
    "ль лю ма ме ми мл мн мо мы на не ни но ны ня об ов ог од ож ой ок ол ом он ор ос от оч ош па пе по пр ра "
    "ре ри ро ру ры се си ск сл сн со ст сь ся та тв те ти то тр ту ты ть уд ук ул ум уп ус уч фи хо ца ци че "
    "чи чк чь ше ши ще ый ье ью эт юб ян ят ях "
)
_KOREAN = set(
    "이다의는에가을하고지한기로사은리서를도나어아자대수시인있정그일보해전부라들적상제주요여구게만성소과장내스우니원동화면"
    "마신거경문중비국미세무연으오않것계조유없말개모같생실학방때치위러공선간습와진물음발안려행야당저분영통히할금심래관드용"
    "사랑너날밤눈별꿈봄노래김박최민현준희태강남녀년친바람늘꽃길좋애행복께울처럼속끝빛달겨름추억별편첫번째집앨범탄단울림"
)


def legacy_reading(raw: bytes) -> str | None:
    """`raw` as UTF-8, Cyrillic, Japanese, Korean or Chinese, if it plainly is one of those."""
    if raw.isascii():
        return None
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        pass
    for encoding, is_plausible in (
        ("cp1251", _russian),
        ("cp932", _japanese),
        ("euc_kr", _korean),
        ("gbk", _simplified),
        ("big5", _traditional),
    ):
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if is_plausible(text):
            return text
    return None


def mended(text: str) -> str:
    """A tag that was read as Latin-1, read again in its true code page if it had another."""
    try:
        return legacy_reading(text.encode("latin-1")) or text
    except UnicodeEncodeError:
        return text


def _russian(text: str) -> bool:
    words = re.findall(r"[Ѐ-ӿ]+", text)
    pairs = [word.lower()[i : i + 2] for word in words for i in range(len(word) - 1)]
    cased = all(word[1:].islower() or word.isupper() or len(word) == 1 for word in words)
    mixed = re.search(r"[A-Za-z][Ѐ-ӿ]|[Ѐ-ӿ][A-Za-z]", text)
    return len(pairs) >= 3 and cased and not mixed and sum(pair in _RUSSIAN_PAIRS for pair in pairs) >= 0.6 * len(pairs)


def _common_share(text: str, encoding: str, *ranges: tuple[int, int]) -> float:
    """The share of the wide characters whose first byte lies in the ranges where a standard keeps its common ones."""
    wide = [character.encode(encoding, "replace") for character in text if not character.isascii()]
    common = [len(code) == 2 and any(low <= code[0] <= high for low, high in ranges) for code in wide]
    # An accent inside a Latin word decodes to one wide character beside plain letters.
    return sum(common) / len(wide) if re.search(r"[^\x00-\x7f]{2}", text) else 0.0


def _japanese(text: str) -> bool:
    return _common_share(text, "cp932", (0x81, 0x83), (0x88, 0x98)) >= 0.85 and not re.search(
        r"[a-z][^\x00-\x7f][a-z]", text
    )


def _korean(text: str) -> bool:
    wide = [character for character in text if not character.isascii()]
    return _common_share(text, "euc_kr", (0xB0, 0xC8)) >= 0.9 and sum(
        character in _KOREAN for character in wide
    ) >= 0.6 * len(wide)


def _simplified(text: str) -> bool:
    return _common_share(text, "gb2312", (0xA1, 0xA3), (0xB0, 0xD7)) >= 0.85


def _traditional(text: str) -> bool:
    return _common_share(text, "big5", (0xA1, 0xA1), (0xA4, 0xC6)) >= 0.9
