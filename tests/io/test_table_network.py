"""Cross-docks, timetables and emission factors in the tables."""

from math import inf

import pandas as pd
import pytest
from table_files import faults, said, sheets, write, write_xlsx

import mmt
from mmt.io.policy import Choices
from mmt.io.tables import read
from mmt.model.problem import Service

HEADER = "id,type,from,to,departs,arrives,count\n"
VEHICLES = "type,stage,pallets,cost_per_km,count"
RAIL = {
    "depots": "id,x,y,crossdock,dock_min,vehicles\nD,0,0,no,,truck\nT,10,0,yes,30,\nU,90,0,,60,\n",
    "orders": "id,origin,destination,pallets,weight_kg\na,D,U,2,1\n",
    "vehicles": f"{VEHICLES}\ntruck,linehaul,33,2,5\nwagon,linehaul,40,1,\nvan,local,9,1,2\n",
    "timetable": f"{HEADER}N,wagon,T,U,20:00 -1d,05:00,3\n,wagon,U,T,20:00,05:00 +1d,\n",
}
# 20:00 the day before is 240 minutes before midnight, and 05:00 the day after is 1,440 + 300.
SERVICES = Service("N", "wagon", 1, 2, -240, 300, 3), Service("2", "wagon", 2, 1, 1200, 1740, inf)


def rail(folder, **changes):
    return write(folder, **{"recipients": None, **RAIL, **changes})


def test_depots_and_departures_are_read_without_a_warning(tmp_path):
    problem = read(rail(tmp_path))
    docks = [(each.crossdock, each.dock_min, each.vehicles) for each in problem.depots]
    assert docks == [(False, 0, {"truck"}), (True, 30, None), (None, 60, None)]
    assert (problem.timetable, problem.warnings) == (SERVICES, ())


def test_a_timetable_may_be_a_sheet_or_a_frame(tmp_path):
    assert read(write_xlsx(tmp_path / "rail.xlsx", sheets(RAIL))).timetable == SERVICES
    frames = {path.stem: pd.read_csv(path) for path in rail(tmp_path / "csv").iterdir()}
    assert mmt.Problem.from_frames(**frames).timetable == SERVICES


def test_dated_departures_under_own_headers_count_from_the_plans_day(tmp_path):
    rows = "id,type,from,to,AB,arrival,wagons\nN,wagon,T,U,2027-02-28 20:00,2027-03-01 05:00,3\n"
    (rail(tmp_path, timetable=rows) / "mmt.toml").write_text('columns.timetable.departs = "AB"')
    assert read(tmp_path, date="2027-03-01").timetable == SERVICES[:1]


@pytest.mark.parametrize(
    ("row", "column", "words"),
    [
        ("X,wagn,T,U,8:00,9:00,", "type", "Did you mean 'wagon'"),
        ("X,van,T,U,8:00,9:00,", "type", "local routes only"),
        ("X,wagon,Q,U,8:00,9:00,", "from", "not a known depot"),
        ("X,wagon,T,T,8:00,9:00,", "to", "depot that it leaves"),
        ("N,wagon,T,U,8:00,9:00,", "id", "duplicate of the id in row 2"),
        ("2,wagon,T,U,8:00,9:00,", "id", "goes by its number"),
        ("X,wagon,T,U,20:00,05:00,", "arrives", "20:00 -1d. If in the night after"),
        ("X,wagon,T,U,,05:00,", "departs", "is empty"),
        ("X,wagon,T,U,soon,05:00,", "departs", "not a time"),
        ("X,wagon,T,U,8:00,9:00,-1", "count", "negative"),
    ],
)
def test_a_wrong_departure_is_one_fault(tmp_path, row, column, words):
    (fault,) = faults(rail(tmp_path, timetable=RAIL["timetable"] + row))
    assert (fault.file, fault.row, fault.column) == ("timetable.csv", 4, column)
    assert words in str(fault)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"timetable": f"{HEADER},wagon,D,U,8:00,9:00,"}, "vehicles of the depot D"),
        ({"distances": "from,to,km,type\nT,U,x,wagon"}, "row 2 can never be used"),
        ({"tariffs": "type,from,to,price\nwagon,T,U,9"}, "row 3 can never be used"),
        ({"fleet": "depot,type,count\nT,wagon,2"}, "fleet.count has no effect on wagon"),
        ({"timetable": ""}, "every type may ship at any time"),
        ({"timetable": HEADER}, "dock_min has no effect"),
        (
            {"timetable": None, "orders": "origin,destination,pallets,due\nD,U,1,08:00"},
            "due has no effect on order 1",
        ),
        ({"depots": RAIL["depots"] + "V,,,yes,,"}, "cross-dock V can never be used"),
        ({"depots": RAIL["depots"] + "V,50,0,,,van"}, "no shipment can leave or reach V"),
        ({"depots": "id,x,y,dwell time\nD,0,0,5\nT,1,0,5\nU,2,0,5"}, "If it means dock_min"),
        ({"depots": "id,x,y,vehicles\nD,0,0,5\nT,1,0,\nU,2,0,"}, "ignored the column 'vehicles'"),
        ({"depots": "id,x,y,dock hours\nD,0,0,6-18\nT,1,0,\nU,2,0,"}, "'dock hours'"),
        ({"timetable": "type,from,to,dep,arr,days\nwagon,T,U,8,9,Mon"}, "one departure"),
    ],
)
def test_what_has_no_effect_draws_a_warning(tmp_path, changes, words):
    assert said(read(rail(tmp_path, **changes)), words)


def test_a_lane_needs_no_distance_if_its_orders_can_go_round(tmp_path):
    rail(tmp_path, depots="id\nD\nT\nU", distances="from,to,km\nD,T,10\nT,U,80")
    assert said(read(tmp_path), "D to U")
    assert not read(tmp_path, policy=Choices(crossdock=True)).warnings
    assert said(read(tmp_path, policy=Choices(crossdock=True, max_legs=1)), "D to U")


def test_estimated_lanes_to_a_crossdock_are_named(tmp_path):
    assert said(read(rail(tmp_path, distances="from,to,km\nD,U,95\nT,U,85")), "D to T")


def emitting(folder, header):
    return rail(folder, timetable=None, vehicles=f"{VEHICLES},{header}\ntruck,both,33,2,5,900")


@pytest.mark.parametrize(
    ("header", "factors"),
    [
        *((h, (0.9, 0)) for h in ("co2_g_per_km", "CO2 (g/km)", "gCO2e/km", "co2_gkm")),
        *((h, (0, 0.9)) for h in ("co2_g_per_tonne_km", "CO₂e g/tkm", "Emissions (gCO2e/tkm)")),
    ],
)
def test_grams_are_converted(tmp_path, header, factors):
    column = "vehicles.co2_kg_per_km" if factors[0] else "vehicles.co2_kg_per_tonne_km"
    for columns in ({}, {column: header}):
        (truck,) = read(emitting(tmp_path, header), columns=columns).vehicles
        assert (truck.co2_kg_per_km, truck.co2_kg_per_tonne_km) == pytest.approx(factors)


def test_unclear_emissions_are_not_passed_over(tmp_path):
    assert said(read(emitting(tmp_path, "co2 per km")), "If it is in grams")
    assert said(read(emitting(tmp_path, "carbon")), "If it means co2_kg_per_km")
    assert faults(emitting(tmp_path, "g/km"), columns={"vehicles.co2_kg_per_tonne_km": "g/km"})
