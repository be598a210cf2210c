import errno

import pytest

from pydynare._errors import DataError
from pydynare._files.atomic import atomic_write, write_text


def test_folders_are_made_and_no_draft_is_left(tmp_path):
    path = tmp_path / "model" / "Output" / "نتایج.txt"
    write_text(path, "old")
    write_text(path, "تورم")
    assert path.read_text(encoding="utf-8") == "تورم"
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("failure", "raised", "cause"),
    [
        (OSError(errno.ENOSPC, "No space"), DataError, "the disk is full"),
        (OSError(errno.EROFS, "Read-only"), DataError, "read-only"),
        (KeyboardInterrupt(), KeyboardInterrupt, None),
    ],
)
def test_a_failure_leaves_the_old_file_whole(tmp_path, failure, raised, cause):
    path = tmp_path / "results"
    write_text(path, "old")
    with pytest.raises(raised, match=cause), atomic_write(path) as file:
        file.write(b"half")
        raise failure
    assert path.read_bytes() == b"old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_file_in_the_place_of_a_folder(tmp_path):
    write_text(tmp_path / "model", "")
    with pytest.raises(DataError, match="cannot write"):
        write_text(tmp_path / "model" / "Output" / "results", "")
