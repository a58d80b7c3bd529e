import os
import stat

import pytest

from vrpmtw.base.atomic import require_writable, write_atomic
from vrpmtw.base.errors import InputError, InputWarning
from vrpmtw.base.text import MAX_BYTES, decode
from vrpmtw.files import read


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("name;lat\nCafé Müller;55,1\nSøndergård;55,2\n", "cp1252"),
        ("name;lat\nПекарня на углу;55,1\nЦветочный магазин;55,2\nАптека у вокзала;55,3\n", "cp1251"),  # noqa: RUF001
    ],
)
def test_a_code_page_is_read_with_a_warning(text, encoding):
    with pytest.warns(InputWarning, match=f"code page {encoding[2:]}"):
        assert decode(text.encode(encoding), "in") == text


def test_a_stray_byte_does_not_garble_the_rest_of_utf8():
    with pytest.warns(InputWarning, match="line 2: a character is not UTF-8"):
        assert decode("Søndergård\n".encode() + "Café".encode("cp1252"), "in") == "Søndergård\nCafé"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "the file is empty"),
        (b"\xef\xbb\xbf \r\n", "the file is empty"),
        ("4 1 2 1".encode("utf-16")[:-1], "cut off or damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a text file"),
        (b"\nDear all\n", "line 2: 'Dear all' is not the beginning of"),
        (b"Route #1: 1 2\nCost 5\n", "this is a plan"),
    ],
)
def test_what_is_no_problem_file(tmp_path, data, cause):
    (tmp_path / "in").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "in")


def test_a_missing_file_a_folder_and_a_huge_file(tmp_path):
    with (tmp_path / "huge").open("wb") as sparse:
        sparse.truncate(MAX_BYTES + 1)
    for name, cause in (("gone", "no such file"), ("", "cannot be read"), ("huge", "limit of 1,024 MiB")):
        with pytest.raises(InputError, match=cause):
            read(tmp_path / name)


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    write_atomic(tmp_path / "plan", "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="plan: cannot be written: no space left"):
        write_atomic(tmp_path / "plan", "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"plan": "old"}


def test_links_and_permissions_survive(tmp_path):
    (tmp_path / "plan").touch(0o600)
    (tmp_path / "link").symlink_to("plan")
    write_atomic(tmp_path / "link", "new")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "plan").read_text() == "new"
    assert stat.S_IMODE((tmp_path / "plan").stat().st_mode) == 0o600


def test_a_named_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with open(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_atomic(tmp_path / "pipe", "plan")
        assert reader.read() == b"plan"


def test_testing_a_path_leaves_nothing(tmp_path):
    require_writable(tmp_path / "plan")
    for path, cause in (
        (tmp_path, "it is a folder"),
        (tmp_path / "no" / "plan", "its folder does not exist"),
    ):
        with pytest.raises(InputError, match=cause):
            require_writable(path)
    assert list(tmp_path.iterdir()) == []
