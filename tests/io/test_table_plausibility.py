"""Warnings of amounts in the wrong unit and of loads without a limit, and hints that stay away."""

import pytest
from table_files import read, said, write


@pytest.mark.parametrize(
    ("header", "cells", "words"),
    [
        ("payload", "3.5", "the payload of van (3.5 kg) is not plausible"),
        ("payload_kg,m3", "3.5,20", "the payload of van (3.5 kg) is not plausible"),
        ("payload_kg,m3", "60,0.3", None),  # a cargo bike
        ("payload (t)", "3.5", None),
        ("max_km", "250000", "the max_km of van (250,000 km) is not plausible"),
        ("max_km", "900", None),
    ],
)
def test_absurd_vehicles(tmp_path, header, cells, words):
    orders = "origin,to,kg,m3\nSouth,101,2,0.01"
    problem = read(write(tmp_path, orders=orders, vehicles=f"type,{header}\nvan,{cells}"))
    assert said(problem, words) if words else not said(problem, "not plausible")


@pytest.mark.parametrize(("kg", "words"), [(0.3, "tonnes"), (300_000, "grams"), (300, None)])
def test_absurd_densities(tmp_path, kg, words):
    orders = f"origin,to,weight,m3\nSouth,101,{kg},1"
    found = said(read(write(tmp_path, orders=orders, vehicles="type,m3\nvan,9")), "for each m³")
    assert words in found[0] if words else not found


def test_orders_whose_only_measure_is_dropped_have_no_limit(tmp_path):
    problem = read(write(tmp_path, orders="origin,to,m3\nSouth,101,4"))
    assert "--set vehicles.volume_m3=" in said(problem, "no load limit applies")[0]


@pytest.mark.parametrize(
    ("header", "hinted"),
    [("charging", False), ("charge_dur", False), ("ActualDrivingTime", False), ("sped_kmh", True)],
)
def test_a_hint_needs_more_than_shared_letters(tmp_path, header, hinted):
    (warning,) = said(read(write(tmp_path, vehicles=f"type,{header}\nvan,1")), header)
    assert ("did you mean" in warning or "If it means" in warning) == hinted


@pytest.mark.parametrize("header", ["county", "County Code", "county_seat"])
def test_a_county_is_no_country(tmp_path, header):
    problem = read(write(tmp_path, depots=f"id,x,y,{header}\nŁódź,0,0,a\nSouth,60,80,b"))
    assert not said(problem, "country")
