import pytest

from tests.metering.test_uploads import MPANS, by_minute, by_mpan
from tests.portal.site import words_of


@pytest.mark.slow
@pytest.mark.services("metering")
def test_a_preview_draws_the_readings_and_each_refusal_has_a_field_that_settles_it(site, world):
    world.add_unit(mpans=MPANS[:1])
    world.advance("13 18:00")
    acme, typed = site.visitor("acme"), {"site": "gen"}
    file = by_minute("<b>kWh", [52_000, 52_001, 52_003]).decode()
    assert "Each value is: " in acme.says("meter-files", typed, file=file, status=422)
    typed |= {"cumulative": "True", "remember": "on"}
    preview = acme.send("meter-files", typed, file=file)
    assert '<path class="reading" d="M0.0 ' in preview.text
    assert "<b>" not in preview.text
    assert "Values a running total The option says so" in words_of(preview)
    assert "export Assumed" in words_of(preview)
    assert "Stored 2 new" in acme.says("meter-files", typed, file=file, confirmed="yes")
    assert 'value="True" selected' in acme.send("meter-files/options", site="gen").text
    assert "Saved the options" in acme.says("meter-files/options/gen", timezone="UTC")

    fleet = by_mpan((MPANS[0], 1), (MPANS[1], 2)).decode()
    said = acme.says("meter-files/fleet", file=fleet)
    assert all(each in said for each in ("gen: 0 new, 2 corrected", MPANS[1], "saved option"))
    sent = acme.says("meter-files/fleet", file=fleet, reason="Reread", confirmed="yes")
    assert "Stored the readings of 1 unit" in sent

    boss = site.visitor("boss", "admin")
    prices = "unit,service,effective,price\ngen,restore,01/04/2026,700\n"
    assert "Dates are: " in boss.says("register/prices/import", file=prices, status=422)
    assert "1 Apr 2026" in boss.says("register/prices/import", file=prices, dates="dmy")
