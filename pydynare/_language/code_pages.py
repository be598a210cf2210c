"""Guess the Windows code page of text that is not UTF-8.

A model file has a few foreign words among its equations: too few for charset-normalizer, which also
takes long to load. So the pages that users most often have are scored by how many bits their language
needs to spell those words, and the library is asked only when none of them fits.
"""

from __future__ import annotations

import re

_SAMPLE_WORDS = 2000
_WORD = re.compile(rb"[A-Za-z]?[\x80-\xff]+[A-Za-z]?")
_HIGH_BYTES = bytes(range(0x80, 0x100))
_PUNCTUATION = "‘’“”–—…«»•°±×·§©®€£²³½\xa0"

_BITS_FREQUENT, _BITS_RARE, _BITS_FOREIGN = 4.0, 7.0, 14.0
_BITS_IDEOGRAPH = 11.5
# A fit this poor, on this many bytes, is another script.
_POOR_BITS_PER_BYTE, _ENOUGH_BYTES = 7.0, 24

# The frequent and the rare letters of each page's languages.
_ALPHABETS = {
    "cp1252": ("éèáàíóúüöäñçã’“”–—", "âêëìîïòôõùûåæøœßµÁÀÂÄÅÃÇÉÈÊÍÑÓÔÕÖØÚÜ¿¡ºª"),
    "cp1256": ("ايردنهومتبسلکشز", "آأإئؤءةثجحخذصضطظعغفقكىپچژگ،؛؟\u200c"),
    "cp1251": ("оеаинтсрвлкмдпуя", "ыьгзбчйхжшюцщэфъёіїєАБВГДЕЗИКЛМНОПРСТУФЦЧШЭ"),
}
# The bytes of everyday Chinese and Japanese characters, with their punctuation.
_EVERYDAY_PAIRS = {"gbk": rb"[\xa1-\xa6\xb0-\xd7][\xa1-\xfe]", "cp932": rb"[\x81-\x83\x88-\x97]."}
_OTHER_PAGES = ["cp950", "cp1250", "cp1253", "cp1254", "cp1255", *_EVERYDAY_PAIRS, *_ALPHABETS]


def guess_code_page(data: bytes) -> str:
    words = [match[0][:200] for match, _ in zip(_WORD.finditer(data), range(_SAMPLE_WORDS), strict=False)]
    bits = {page: sum(_alphabet_bits(word, page) for word in words) for page in _ALPHABETS}
    bits |= {page: sum(_ideograph_bits(word, page) for word in words) for page in _EVERYDAY_PAIRS}
    best = min(bits, key=bits.__getitem__)
    sample = b" ".join(words)
    high_bytes = len(sample) - len(sample.translate(None, _HIGH_BYTES))
    if high_bytes < _ENOUGH_BYTES or bits[best] < _POOR_BITS_PER_BYTE * high_bytes:
        return best
    from charset_normalizer import from_bytes

    lines = b"\n".join(line for line in data.splitlines() if not line.isascii())
    match = from_bytes(lines[:65536], cp_isolation=_OTHER_PAGES, preemptive_behaviour=False).best()
    return match.encoding if match else best


def decode_legacy(data: bytes, page: str) -> str:
    """Decode so that no two-byte character takes in a line end or punctuation, which Dynare would see."""
    return re.sub(
        "[\x80-\xff][\x80-\xffA-Za-z]*",
        lambda run: run[0].encode("latin-1").decode(page, "replace"),
        data.decode("latin-1"),
    )


def _alphabet_bits(word: bytes, page: str) -> float:
    frequent, rare = _ALPHABETS[page]
    foreign = word.translate(None, bytes(range(0x80))).decode(page, "replace")
    bits = sum(
        _BITS_FREQUENT if c in frequent else _BITS_RARE if c in rare or c in _PUNCTUATION else _BITS_FOREIGN
        for c in foreign
    )
    touches_latin = len(foreign) < len(word)
    if page == "cp1252":
        # Accented letters come one or two at a time, inside words.
        return bits + _BITS_FREQUENT * max(sum(c not in _PUNCTUATION for c in foreign) - 1 - touches_latin, 0)
    return bits + _BITS_FREQUENT * (touches_latin + (len(foreign) == 1))


def _ideograph_bits(word: bytes, page: str) -> float:
    pairs = re.findall(rb"[\x80-\xff].?", word)
    return sum(
        _BITS_IDEOGRAPH if re.match(_EVERYDAY_PAIRS[page], pair) else 2 * _BITS_FOREIGN for pair in pairs
    )
