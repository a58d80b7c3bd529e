"""Workbooks of each kind. The files beside this one were saved by LibreOffice Calc."""

import io
import zipfile
from pathlib import Path

import pytest

import vrpmtw
from tests.formats.sheet.test_files import MEANING, SAVED, meaning, parse, with_cell, zipped
from tests.formats.sheet.test_wording import TWINS, essence
from vrpmtw.base.errors import InputError, InputWarning
from vrpmtw.formats.sheet import workbooks

pytestmark = pytest.mark.filterwarnings("error::vrpmtw.base.errors.InputWarning")

FILES = Path(__file__).parent / "workbooks"
H = 3600


@pytest.mark.parametrize("name", ["book.xlsx", "book.xls", "book.ods"])
def test_a_title_a_formula_time_cells_a_merged_date_a_fleet_and_a_hidden_sheet(name):
    problem = vrpmtw.read(FILES / name)
    assert meaning(problem) == [
        ("Café", [4.882, 52.375], (4.5,), 600, ((9 * H, 12 * H),)),
        ("Florist", [4.9, 52.36], (7,), 1500, ((14 * H, 24 * H),)),
    ]
    assert [(v.name, v.capacity) for v in problem.vehicles] == [("Van on 2027-03-01", (20,))]


def test_a_cell_with_an_error_is_not_taken_for_empty_in_silence():
    with pytest.raises(InputError, match=r"row 6 \(Florist\): 'demand' holds .* an error"):
        vrpmtw.read(FILES / "error.ods")
    with pytest.warns(InputWarning, match="cells with errors such as #N/A"):
        vrpmtw.read(FILES / "error.xls")


def test_an_ods_file_that_would_fill_the_memory():
    with zipfile.ZipFile(io.BytesIO((FILES / "book.ods").read_bytes())) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    repeated = b'<table:table-row table:number-rows-repeated="999999999" '
    members["content.xml"] = members["content.xml"].replace(b"<table:table-row ", repeated, 1)
    with pytest.raises(InputError, match="cells, which is the limit"):
        parse(zipped(members))


@pytest.mark.parametrize("name", ["book.xls", "book.ods"])
def test_a_file_that_is_cut_off(name):
    with pytest.raises(InputError, match="damaged"):
        parse((FILES / name).read_bytes()[:3000])


def test_a_large_workbook_reads_like_a_small_one(monkeypatch):
    merged = essence(parse(TWINS["a merged header"]))
    monkeypatch.setattr(workbooks, "LARGE", 0)
    with pytest.raises(InputError, match="'#N/A', an error"):
        parse(with_cell(["#N/A"]))
    monkeypatch.delattr(workbooks, "_xlsx_sheets")
    assert meaning(parse(SAVED["time cells"])) == MEANING
    assert essence(parse(TWINS["a merged header"])) == merged
