"""A small instance, and ways to write it as users would."""

import csv
import zipfile
from xml.sax.saxutils import escape

import numpy as np
import pytest
import xlsxwriter
import xlwt

from mmt.io.tables import read
from mmt.model.errors import InputError

CLEAN = {
    "depots": "id,x,y\nŁódź,0,0\nSouth,60,80\n",
    "recipients": "id,x,y,open,close\n101,3,4,08:00,16:30\n007,66.5,88,,\n",
    "orders": "id,origin,destination,pallets,weight_kg\nA,Łódź,101,2,1200\nB,South,007,1.5,400\n",
    "vehicles": (
        "type,pallets,payload_kg,cost_per_km,count\nvan,10,1500,0.71,4\ntruck,33,24000,2.6,2\n"
    ),
}
ORDER_HEADER = "id,origin,destination,pallets,weight_kg\n"


def write(folder, **changes):
    """The clean instance with some tables replaced. None leaves a table out."""
    folder.mkdir(exist_ok=True)
    for name, text in (CLEAN | changes).items():
        if text is not None:
            (folder / f"{name}.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


def faults(path, **options):
    with pytest.raises(InputError) as raised:
        read(path, **options)
    return raised.value.faults


def said(problem, words):
    """The warnings that have these words."""
    return [warning for warning in problem.warnings if words in warning]


def rewrite(path, part, *changes):
    """Replaces pieces of text in one part of a zipped workbook."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for old, new in changes:
        assert old.encode() in parts[part]
        parts[part] = parts[part].replace(old.encode(), new.encode())
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return path


def content(problem):
    """Everything that decides a plan, in a form that can be compared."""
    sites = np.arange(len(problem.sites))
    types = [vehicle.type for vehicle in problem.vehicles]
    legs = [np.round(problem.network.travel(sites[:, None], sites, t, 50), 6) for t in types]
    tables = problem.sites, problem.orders, problem.vehicles, problem.fleet, problem.tariffs
    return *tables, np.array(legs).tolist()


def sheets(tables=CLEAN):
    """The tables as a spreadsheet holds them, with numbers as numbers."""

    def typed(cell):
        return float(cell) if cell.replace(".", "").isdigit() and cell != "007" else cell

    return {
        name: [list(map(typed, row)) for row in csv.reader(text.splitlines())]
        for name, text in tables.items()
    }


def write_xlsx(path, tables):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in tables.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


def write_xls(path, tables):
    book = xlwt.Workbook()
    for name, rows in tables.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for place, cell in enumerate(row):
                sheet.write(number, place, cell)
    book.save(path)
    return path


def write_ods(path, tables, row_repeats=1):
    def cell_xml(cell):
        if isinstance(cell, float):
            return f'<table:table-cell office:value-type="float" office:value="{cell}"/>'
        text = f"<text:p>{escape(cell)}</text:p>"
        return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'

    def table_xml(name, rows):
        start = f'<table:table-row table:number-rows-repeated="{row_repeats}">'
        body = "".join(f"{start}{''.join(map(cell_xml, row))}</table:table-row>" for row in rows)
        return f'<table:table table:name="{name}">{body}</table:table>'

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = "".join(table_xml(name, rows) for name, rows in tables.items())
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>{body}"
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path
