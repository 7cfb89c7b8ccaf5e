import pytest

from tests.homes.test_controls import by_home, contracted
from tests.homes.test_portfolios import API, DATA, demand


@pytest.mark.slow
@pytest.mark.services("metering")
def test_the_operator_limits_reviews_audits_and_ends_a_portfolio(site, world):
    provider, _ = contracted(world, target_kw=-1)
    admin, team = site.visitor("boss", "admin"), site.visitor("sam", "settlement")
    limits = {"season": "s", "zone": "warwick", "periods": "evening", "most_kw": "500"}
    assert "limits are set" in admin.says("homes/seasons/limits", limits)
    assert provider.get(f"{API}/seasons/s/limits/warwick")["periods"] == ["evening"]

    assert "until the operator has reviewed it" in site.visitor("acme").reads("homes")
    page = str(admin.open("homes/p/review").url).partition("/portal/")[2]
    assert "10 heat pumps" in admin.reads(page)
    assert "until the operator" not in admin.says(page, outcome="released", reason="Solar")

    world.advance("2026-03-01 00:00")
    provider.put(f"{DATA}/demand/2026-02", demand(lambda _: 50))
    assert "0 of 10" in team.says("homes/p/audits", month="2026-02", reason="A spot check")
    provider.post(f"{DATA}/audits/2026-02/files", by_home(9))
    assert "pay is withheld" in team.reads("homes/p/audits/2026-02")
    decided = team.says("homes/p/audits/2026-02", outcome="released", reason="A wrong ratio")
    assert ("A wrong ratio" in decided, "pay is withheld" in decided) == (True, False)

    ending = {"month": "2026-03", "reason": "Sold"}
    assert "cannot be undone" in admin.says("homes/p/end", ending)
    assert "It ends on" in admin.says("homes/p/end", ending, confirmed="yes")
