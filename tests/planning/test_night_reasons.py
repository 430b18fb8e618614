"""Night work that is stated on the wrong day. Each remedy that a reason gives must work."""

import pytest

from mmt import read
from mmt.planning.screening import Screen

DATED = "2027-03-01 19:00,2027-03-02 05:00"
CASES = {
    "A closes at 04:00; widen the opening hours; times count from the plan's day, and it could go "
    "with +1d on the hours of A (26:00-28:00), or with -1d on the shifts": (
        {"hours": "02:00-04:00", "shift": "22:00,06:00"},
        [{"hours": "26:00-28:00"}, {"shift": "22:00 -1d,06:00"}, {"depot": "22:00,06:00"}],
    ),
    "due at 05:00; give it a later due; times count from the plan's day (2027-03-02, which --date "
    "sets), and it could go with +1d on its due, or with -1d on the open and close of D": (
        {"depot": "18:00,06:00", "hours": "22:00-06:00", "times": DATED},
        [{"depot": "18:00 -1d,06:00"}, {"date": "2027-03-01"}],
    ),
    "or with -1d on the open of D (00:00, as a blank means)": (
        {"shift": "20:00 -1d,06:00", "times": "18:00 -1d,00:30"},
        [{"depot": "00:00 -1d,"}, {"depot": "20:00 -1d,"}],
    ),
    "A opens at 26:00, but the order is due at 05:00; give it a later due; times count from the "
    "plan's day, and it could go with +1d on its due, or with -1d on the open and close of D": (
        {"depot": "18:00,06:00", "hours": "02:00-04:00", "times": ",05:00"},
        [{"times": ",05:00 +1d"}, {"depot": "18:00 -1d,06:00 -1d"}],
    ),
}


def reason(folder, depot=",", hours="", shift=",", times=",", date=None):
    tables = {
        "depots": f"id,x,y,open,close\nD,0,0,{depot}\n",
        "recipients": f"id,x,y,hours\nA,50,0,{hours}\n",
        "vehicles": f"type,pallets,cost_per_km,shift_start,shift_end\nv,5,1,{shift}\n",
        "orders": f"id,origin,destination,pallets,weight_kg,ready,due\n1,D,A,1,1,{times}\n",
    }
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    problem = read(folder, date=date)
    return Screen(problem, "nearest").against(problem.orders[0])


@pytest.mark.parametrize("text", CASES)
def test_the_reason_names_the_cause_and_its_remedies_work(text, tmp_path):
    given, remedies = CASES[text]
    assert reason(tmp_path, **given).endswith(text)
    for remedy in remedies:
        assert reason(tmp_path, **given | remedy) is None
