"""Cells, headers and the labels of rate cards share their numbers, units and bands."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mmt.io.tables.cards.labels import read_label
from mmt.io.tables.cells import quantities as q
from mmt.io.tables.cells.bands import KG, SIZES, Size, span_of
from mmt.io.tables.cells.unit_words import words_of
from mmt.io.tables.cells.units import read_unit

QUANTITIES = {"kg": q.KG, "pallets": q.PALLETS, "km": q.KM}


def span(text):
    label = read_label(text)
    assert label.understood
    (band,) = label.bands
    return span_of(band, Size(KG, 1))[:2]


def test_a_unit_has_one_size_in_a_cell_a_header_and_a_band():
    """Two of each unit that a band may have, by all three readers."""
    for word, (dimension, size) in SIZES.items():
        quantity = QUANTITIES[dimension]
        header = read_unit(words_of(f"({word})"), quantity.measure)
        assert q.read_number(f"2 {word}", quantity, ".") == pytest.approx(2 * size)
        assert q.read_number("2", quantity, ".", header) == pytest.approx(2 * size)
        assert span(f"up to 2 {word}") == (None, pytest.approx(2 * size))


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.integers(1, 99_999_999), st.sampled_from([",.", ".,", " ,", "'."]))
def test_a_number_reads_back_from_a_cell_and_from_a_band(hundredths, marks):
    """However its thousands and decimals are marked."""
    kg = hundredths / 100
    text = f"{kg:,.2f}".translate(str.maketrans(",.", marks))
    assert q.read_number(f"{text} kg", q.KG, None) == kg
    assert span(f"up to {text} kg") == (None, kg)


@pytest.mark.parametrize(
    ("texts", "limits"),
    [
        ("bis-100|bis_100|bis: 100|up-to-100-kg|do-100kg|max.100|jusqu’à 100 kg", (None, 100)),
        ("hasta 100 kg|tot 100|100 kg and under|100000 g|0,1 t|100-kg", (None, 100)),
        ("ab-100|over-100|100 kg onwards|vanaf 100 kg|100+", (100, None)),
        ("50-bis-100|from-50-to-100|50kg-100kg|de 50 à 100 kg|50...100", (50, 100)),
    ],
)
def test_the_spellings_of_a_band(texts, limits):
    """Words may be joined by hyphens or underscores, as in a file that a program wrote."""
    assert {span(text) for text in texts.split("|")} == {limits}


@pytest.mark.parametrize("text", ["M1", "W1G", "DE 10", "1 m", "2 ldm", "5 tons"])
def test_postcodes_and_other_measures_are_no_bands(text):
    """Each has a figure beside letters that could pass for a sign or a unit."""
    assert not read_label(text).understood
