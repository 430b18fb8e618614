"""Random instances in random dialects, and random damage."""

import csv
import io
import tempfile
from contextlib import suppress
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st
from table_files import write

from mmt.io.tables import read
from mmt.io.tables.example import ROWS
from mmt.model.errors import InputError
from mmt.model.problem import Order, Recipient, Tariff

seeded = settings(max_examples=150, deadline=None, derandomize=True, database=None)

ids = st.from_regex(r'[A-Z0][a-z0-9óż;,"]{0,4}[a-z0-9]', fullmatch=True).filter(
    lambda name: name.lower() not in ("sum", "suma", "total", "razem") and not name.startswith("0,")
)
amounts = st.integers(0, 10**8).map(lambda cents: cents / 100)
dialects = st.fixed_dictionaries(
    {
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1250"]),
        "delimiter": st.sampled_from(",;\t"),
        "marks": st.sampled_from([("", "."), ("", ","), (",", "."), (".", ","), ("\xa0", ",")]),
        "newline": st.sampled_from(["\n", "\r\n"]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "title": st.sampled_from([[], [["Report"], []]]),
        "case": st.sampled_from([str, str.upper, " {} ".format]),
        "clock": st.sampled_from(["{:02d}:{:02d}", "{}:{:02d}", "{:02d}:{:02d}:00"]),
    }
)


def spelt(rows, dialect):
    marks = dict(zip(map(ord, ",."), dialect["marks"], strict=True))
    text = io.StringIO()
    writer = csv.writer(
        text,
        delimiter=dialect["delimiter"],
        lineterminator=dialect["newline"],
        quoting=dialect["quoting"],
    )
    writer.writerows([*dialect["title"], map(dialect["case"], rows[0])])
    for row in rows[1:]:
        writer.writerow(f"{c:,.2f}".translate(marks) if isinstance(c, float) else c for c in row)
    return text.getvalue().encode(dialect["encoding"])


@seeded
@given(
    st.lists(
        st.tuples(ids, amounts, amounts, st.integers(1, 2000)),
        min_size=1,
        max_size=6,
        unique_by=lambda shop: shop[0].lower(),
    ),
    dialects,
)
def test_any_dialect_reads_back_the_same(shops, dialect):
    case, clock, price = dialect["case"], dialect["clock"].format, shops[0][1]
    tables = {
        "depots": [("id", "x", "y"), ("Łódź hub", -1.5, 0.0)],
        "recipients": [("id", "x", "y", "close")]
        + [(name, a, -b, clock(*divmod(close, 60))) for name, a, b, close in shops],
        "orders": [("id", "origin", "destination", "pallets", "weight_kg")]
        + [(name, case("Łódź hub"), case(name), a, b) for name, a, b, _ in shops],
        "vehicles": [("type", "fixed_cost"), ("van", price)],
        "tariffs": [("type", "price"), (case("van"), price)],
    }
    with tempfile.TemporaryDirectory() as folder:
        files = {name: spelt(rows, dialect) for name, rows in tables.items()}
        problem = read(write(Path(folder), **files))
    assert problem.recipients == tuple(Recipient(shop[0], close=shop[3]) for shop in shops)
    assert problem.orders == tuple(Order(s[0], 0, i, s[1], s[2]) for i, s in enumerate(shops, 1))
    assert problem.network.positions.tolist() == [[-1.5, 0], *([a, -b] for _, a, b, _ in shops)]
    assert (problem.vehicles[0].fixed_cost, problem.tariffs) == (
        price,
        (Tariff("van", price=price),),
    )


odd_cells = st.sampled_from(["", "-", "nan", "1e400", "WAW", "S1", "id", "Total", '"', "\n", "1,2"])
damage = st.tuples(
    st.sampled_from(list(ROWS)),
    st.integers(0, 8),
    st.integers(0, 12),
    odd_cells | st.text(max_size=5),
)


@seeded
@given(st.lists(damage, max_size=4), st.sampled_from([None, *ROWS]))
def test_damaged_tables_give_a_problem_or_an_input_error(edits, dropped):
    tables = {name: [list(map(str, row)) for row in rows] for name, rows in ROWS.items()}
    for name, row, place, text in edits:
        cells = tables[name][row % len(tables[name])]
        cells[place % len(cells)] = text
    files = {name: "\n".join(map(",".join, rows)) for name, rows in tables.items()}
    with tempfile.TemporaryDirectory() as folder, suppress(InputError):
        read(write(Path(folder), **{k: None if k == dropped else v for k, v in files.items()}))
