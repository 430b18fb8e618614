"""`check --quote` prices a load from a rate card that has no instance round it."""

import pytest
import xlsxwriter
from typer.testing import CliRunner

from mmt.cli.app import app

CARD = (
    "Country;Postcode;Service;100 kg;500 kg\nDE;10;Slow;40;95\nAT;10;Slow;75;160\nAT;10;Fast;99;210"
)


def quoted(path, *options):
    result = CliRunner().invoke(app, ["check", str(path), "--quote", *options])
    return result.exit_code, result.stdout


@pytest.mark.parametrize(("end", "price"), [("AT:1010", "160.00"), ("10115", "95.00")])
def test_a_file_alone(tmp_path, end, price):
    """An end with no country is in the origin's. The carrier takes the file's name."""
    (tmp_path / "acme.csv").write_text(CARD)
    options = "DE:30159", end, "--kg", "180", "--where", "acme.Service=Slow"
    code, out = quoted(tmp_path / "acme.csv", *options)
    assert code == 0 and f"acme: {price}" in out


def test_a_workbook_with_its_sheet_of_zones(tmp_path):
    """80331 is in zone 2, and 99999 in none."""
    sheets = {
        "Rates": [("kg", "Zone 1", "Zone 2"), (100, 30, 45), (500, 70, 110)],
        "Zones": [("Postcode", "Zone"), ("10-19", 1), ("80-89", 2)],
    }
    with xlsxwriter.Workbook(tmp_path / "acme.xlsx") as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    code, out = quoted(tmp_path / "acme.xlsx", "30159", "80331", "--kg", "180")
    assert code == 0 and "acme: 110.00" in out
    assert quoted(tmp_path / "acme.xlsx", "30159", "99999", "--kg", "180")[0] == 1


def test_a_folder_of_cards_is_compared(tmp_path):
    """The cheapest comes first."""
    (tmp_path / "dear.csv").write_text("Postcode,1 pallet,2 pallets\nGL,55,99")
    (tmp_path / "cheap.csv").write_text("Postcode,1 pallet,2 pallets\nGL,45,80")
    _, out = quoted(tmp_path, "LS1 1AA", "GL5 1AA", "--pallets", "2")
    assert out.index("cheap: 80.00") < out.index("dear: 99.00")
