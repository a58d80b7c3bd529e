import hashlib
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / "data" / "download.py"
origin = runpy.run_path(str(SCRIPT))["origin"]


@pytest.fixture
def download(tmp_path):
    """Runs a copy of the script whose list has one file, against a mirror in a folder."""
    script = shutil.copy(SCRIPT, tmp_path)
    (tmp_path / "public.sha256").write_text(f"{hashlib.sha256(b'right').hexdigest()}  solomon/C101.txt\n")
    served = tmp_path / "mirror" / origin("solomon/C101.txt")
    served.parent.mkdir(parents=True)

    def run(content):
        served.unlink(missing_ok=True)
        if content:
            served.write_bytes(content)
        command = [sys.executable, script, "--mirror", (tmp_path / "mirror").as_uri()]
        return subprocess.run(command, capture_output=True, text=True)

    return run


def test_a_file_is_fetched_once(download, tmp_path):
    assert "1 of them new" in download(b"right").stdout
    assert (tmp_path / "public" / "solomon" / "C101.txt").read_bytes() == b"right"
    assert "0 of them new" in download(None).stdout


@pytest.mark.parametrize(("content", "cause"), [(b"wrong", "the checksum is wrong"), (None, "No such file")])
def test_a_wrong_or_missing_file_is_not_saved(download, tmp_path, content, cause):
    result = download(content)
    assert result.returncode == 1
    assert "C101.txt" in result.stderr and cause in result.stderr and "Traceback" not in result.stderr
    assert not (tmp_path / "public").exists()


def test_li_and_lims_files_are_kept_by_size():
    assert origin("lilim/lc103.txt").endswith("/100/lc103.txt")
    assert origin("lilim/lrc1_4_3.sol").endswith("/400/lrc1_4_3.sol")


def test_the_list_holds_the_public_instances(public_data, tmp_path):
    for name in SCRIPT.with_name("public.sha256").read_text().split()[1::2]:
        served = tmp_path / "mirror" / origin(name)
        served.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(public_data / name, served)
    command = [sys.executable, SCRIPT, tmp_path / "got", "--mirror", (tmp_path / "mirror").as_uri()]
    subprocess.run(command, check=True)
    assert len(list((tmp_path / "got" / "belhaiza").iterdir())) == 48
