import pytest

from processors.charger.pricing import Rates, doubts, fen, looks_scaled, price
from schemas.charger.tariff import Tariff
from tests.processors.charger.records import END, STANDARD, START, consumption

RATES = Rates.of(STANDARD)
NO_BANDS = {
    f"{band}_{unit}": 0 for band in ("sharp", "peak", "flat", "valley") for unit in ("wh", "fen")
}


@pytest.mark.parametrize(
    ("wh", "per_kwh", "expected"),
    [(10, 5000, 1), (9, 5000, 0), (30, 5000, 2), (50, 5000, 3), (12_345, 6512, 804), (0, 9, 0)],
)
def test_half_a_fen_rounds_up(wh, per_kwh, expected):
    assert fen(wh, per_kwh) == expected


def test_each_band_has_its_price():
    amounts = price(consumption(), RATES)
    assert (amounts.bands_fen, amounts.service_fen) == ((120, 200, 210, 140), 500)
    assert (amounts.energy_fen, amounts.total_fen) == (670, 1170)


def test_one_price_is_rounded_once():
    record = consumption(sharp_wh=5, peak_wh=5, flat_wh=5, valley_wh=5, energy_wh=20)
    assert price(record, Rates.of(Tariff(id="one", price=1))).total_fen == 2


def test_energy_in_no_band_is_flat():
    assert price(consumption(**NO_BANDS), RATES).bands_fen == (0, 0, 700, 0)


def test_without_a_tariff_the_piles_amounts_stand():
    assert price(consumption(), None).total_fen == 1170
    assert price(consumption(**NO_BANDS), None).bands_fen == (0, 0, 670, 0)
    assert doubts(consumption(), None, 44) == {"no_tariff"}


@pytest.mark.parametrize(
    ("changes", "flags"),
    [
        ({}, set()),
        ({"meter_end_wh": 1_010_020, "service_fen": 505}, set()),
        ({"sharp_fen": 125}, set()),
        ({"sharp_fen": 126}, {"bands_mismatch"}),
        ({"meter_end_wh": 1_000_000}, {"meter_mismatch"}),
        ({"sharp_fen": 20}, {"bands_mismatch"}),
        ({"valley_wh": 4031}, {"bands_mismatch"}),
        ({"meter_end_wh": 1_010_021}, {"meter_mismatch"}),
        ({"meter_end_wh": 999_999}, {"meter_backwards"}),
        ({"ended_at": START - 1}, {"ends_before_start"}),
        ({"ended_at": START + 600_000}, {"over_power"}),
        ({"started_at": None}, {"clock"}),
        ({"ended_at": END + 3_600_000}, {"clock"}),
        ({"service_fen": 506}, {"amount_mismatch"}),
        ({"serial": "1" * 32}, {"foreign_serial"}),
        ({"account": "hex:ab"}, {"unreadable_account"}),
    ],
)
def test_flags(changes, flags):
    assert doubts(consumption(**changes), RATES, 44) == flags


@pytest.mark.parametrize(("energy_fen", "service_fen"), [(67_000, 50_000), (7, 5)])
def test_a_hundredfold_amount_points_at_the_price_unit(energy_fen, service_fen):
    record = consumption(energy_fen=energy_fen, service_fen=service_fen)
    assert "price_unit" in doubts(record, RATES, 44)


@pytest.mark.parametrize(
    ("one", "other", "scaled"), [(0, 3, False), (2, 100, False), (2, 101, True), (700, 2, True)]
)
def test_small_amounts_are_not_taken_for_another_unit(one, other, scaled):
    assert looks_scaled(one, other, 100, slack=500) == scaled
