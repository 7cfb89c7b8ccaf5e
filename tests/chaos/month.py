"""A busy month, as a folder that `flexdesk settle` can work out by itself."""

from flexdesk.demo.weekly import Call, Plant, write_folder

KINDS = (("demand", 2000), ("generator", 600), ("standby", 0))
WEEKDAYS = [day for day in range(5, 31) if (day - 5) % 7 < 5]


def write_month(folder, chance, *, units, days):
    """Every unit has a window on each of the days, and is called on most of them."""
    chosen = tuple(sorted(chance.sample(WEEKDAYS, days)))
    write_folder(folder, [_plant(number, chosen, chance) for number in range(units)])


def _plant(number, days, chance):
    service, (kind, usual_kw) = ("secure", "dynamic")[number % 2], KINDS[number % len(KINDS)]
    calls = []
    for day in days:
        start = "16:00" if service == "secure" else f"16:{chance.choice([15, 30, 40])}"
        end, delivery = f"18:{chance.choice([10, 30])}", chance.choice([1.03, 1, 0.9, 0.7, -0.1])
        calls += [Call(service, day, start, end, delivery)] if chance.random() < 0.85 else []
        calls += [Call("restore", day, "09:10", "09:55", 1.05)] if chance.random() < 0.15 else []
    names = f"unit-{number}", f"company-{number // 2}", f"zone-{number % 2}"
    capacity_mw = chance.randint(2, 15) / 10
    return Plant(*names, kind, capacity_mw, usual_kw, service, days, tuple(calls))
