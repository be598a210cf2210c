import codecs
import random
import re

import pytest

from pydynare._errors import DataError, LimitError, ModelFileError
from pydynare._language import decoding
from pydynare._language.decoding import decode, read_text

MODEL = "var y (long_name='{}');\nmodel;\ny = 0.5*y(-1);\nend;\n"


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_encodings_with_and_without_a_mark(encoding, mark):
    text = MODEL.format("تولید ناخالص داخلی é 产出")
    assert decode((mark + text).encode(encoding)) == text


@pytest.mark.parametrize(
    ("page", "label"),
    [
        *(("cp1252", label) for label in ["é", "café", "Galí", "produção", "Größe", "“x”", "1–2", "été"]),
        *(("cp1256", label) for label in ["تورم", "نرخ بهره", "مصرف", "سرمايه گذاري", "شوک", "پول", "کار"]),
        *(("gbk", label) for label in ["产出", "消费", "通货膨胀", "利率", "技术冲击", "GDP增长率"]),
        ("cp1251", "Инфляция"),
        ("cp932", "消費と投資の関係"),
        ("cp1252", "––––––––"),
        ("cp950", "這個模型描述家計單位的消費與投資決策，以及中央銀行的貨幣政策"),
    ],
)
def test_one_label_is_enough_to_tell_the_code_page(page, label):
    text = MODEL.format(label)
    assert decode(text.encode(page)) == text


def test_a_stray_byte_leaves_the_rest_of_utf8_alone():
    text = MODEL.format("تورم")
    assert decode(text.encode() + b"// Gal\xed\n") == text + "// Galí\n"


@pytest.mark.parametrize("data", [b"a\r\nb\r\n", b"a\rb\r", b"a\nb", b"a\r\r\nb\r\n\x1a", b"a\nb\n\0\0\0"])
def test_line_ends_and_end_of_file_marks(data):
    assert decode(data) == "a\nb\n"


def test_marks_inside_joined_files_are_dropped():
    assert decode(codecs.BOM_UTF8 + b"a\n" + codecs.BOM_UTF8 + b"b\n") == "a\nb\n"


@pytest.mark.parametrize("page", ["gbk", "cp1256", "cp932", "utf-8"])
def test_damage_in_a_comment_never_takes_in_punctuation_or_a_line_end(page):
    rng = random.Random(0)
    words = {"gbk": "通货膨胀利率", "cp932": "モデルの"}.get(page, "نرخ بهره").encode(page)
    for _ in range(200):
        noise = bytes(rng.randrange(0x80, 0x100) for _ in range(rng.randrange(1, 4)))
        data = (
            b"/* " + words * 3 + noise + rng.choice([b"*/", b"\n", b"@{x}", b"']", b"\\", b"}$"]) + b" y;\n"
        )
        skeleton = re.sub("[^\x00-\x7f]|[A-Za-z]", "", data.decode("latin-1"))
        assert re.sub("[^\x00-\x7f]|[A-Za-z]", "", decode(data)) == skeleton


def test_any_bytes_decode_to_text_that_can_be_written():
    rng = random.Random(1)
    for _ in range(300):
        text = decode(rng.choice([b"", b"\xff\xfe", codecs.BOM_UTF8]) + rng.randbytes(rng.randrange(40)))
        assert b"\r" not in text.encode()


def test_a_path_may_have_spaces_and_persian(tmp_path):
    path = tmp_path / "مدل من.mod"
    path.write_bytes(MODEL.format("x").encode("utf-16"))
    assert read_text(path) == MODEL.format("x")


@pytest.mark.parametrize(
    ("data", "cause"),
    [(random.Random(2).randbytes(2000), "not a text"), (b"PK\x03\x04abc", "not a text"), (b"{\\rtf1", "RTF")],
    ids=["random", "zip", "rtf"],
)
def test_other_kinds_of_file_are_refused(tmp_path, data, cause):
    (tmp_path / "a.mod").write_bytes(data)
    with pytest.raises(ModelFileError, match=cause):
        read_text(tmp_path / "a.mod")


def test_missing_files_folders_and_huge_files_are_refused(tmp_path, monkeypatch):
    with pytest.raises(DataError, match="cannot find"):
        read_text(tmp_path / "a.csv", failure=DataError)
    with pytest.raises(ModelFileError, match="it is a folder"):
        read_text(tmp_path)
    monkeypatch.setattr(decoding, "SOURCE_BYTES", 10)
    (tmp_path / "a.mod").write_text("x" * 11)
    with pytest.raises(LimitError, match="larger than the limit"):
        read_text(tmp_path / "a.mod")
