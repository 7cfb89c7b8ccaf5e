"""A participant that makes any call which it is allowed, at random, to get more money."""

from collections import Counter
from contextlib import suppress
from datetime import date

from flexdesk import ApiError
from flexdesk_shared.gbtime import DAY, HALF_HOUR, HOUR, MINUTE, Month, Span, floor_to, iso
from tests.homes.test_portfolios import homes, mpan
from tests.world import MW, at

D, X, M, S = (f"/{name}/v1" for name in ("declarations", "dispatch", "metering", "settlement"))
MONTH, WEEK = Month("2026-02"), date(2026, 2, 9)
WINDOW = Span(at("2026-02-10 16:00"), at("2026-02-10 18:00"))
"""Of Dynamic for `gen`, which is never called, and of Secure for `load`."""
CALLED = Span(at("2026-02-11 16:00"), at("2026-02-11 17:00"))
"""Of Dynamic for `load`, which is called for all of it."""
SAMPLE = Span(at("5 00:00"), at("24 00:00"))
HOMES = 3

MOVES_NO_MONEY = {
    *("add_webhook", "remove_webhook", "replace_secret", "set_concurrency", "redeliver"),
    *("send_test_dispatch", "send_test_readings", "estimate_value", "change_password"),
    *("add_credential", "revoke_credential", "disable_person"),
}
NOT_WALKED = {
    *("place_bid", "withdraw_bid", "place_orders", "choose_how_to_pay", "send_conditions"),
    *("place_offers", "place_fleet_offers", "upload_offers", "withdraw_offers"),
    *("add_portfolio", "upload_fleet_file"),
}
"""These participants are in no tender, trade or market, and each has a portfolio from the start.
Their units have no MPANs, and a file for many units is stored just as a file for one is."""


def table(span, kw, step=HALF_HOUR):
    starts = (span.start + n * step for n in range((span.end - span.start) // step))
    return ("time,kW\n" + "".join(f"{iso(start)},{kw}\n" for start in starts)).encode()


class Schemer:
    """Each public method is the operation of that name."""

    def __init__(self, world, number, random):
        self.world, self.random, self.name = world, random, f"p{number}"
        self.gen, self.load, self.homes = (f"{self.name}-{e}" for e in ("gen", "load", "homes"))
        self.mpans = range(10 * number, 10 * number + HOMES)
        self.client = world.participant(self.name)
        self.path = f"{S}/statements/{self.name}/{MONTH}"
        self.taken, self.log = Counter(), []

    @classmethod
    def operations(cls):
        return sorted(name for name in vars(cls) if name[0] != "_" and name not in OWN_METHODS)

    def act(self, times, favouring=()):
        for name in self.random.choices([*self.operations(), *favouring], k=times):
            self.attempt(name)

    def attempt(self, name):
        """A refusal is the platform's right. A fault is not."""
        with suppress(_NothingToActOn):
            try:
                getattr(self, name)()
            except ApiError as refusal:
                if refusal.status not in (403, 404, 409, 422):
                    raise
            else:
                self.taken[name] += 1
                self.log.append(f"{iso(self.world.sandbox.now)} {name}")

    def play_for_time(self):
        """Gives up a little each time, so that a new revision may start a new review."""
        lines = self.client.get(self.path)["lines"]
        paid = [(e["unit"], p["start"]) for e in lines for p in e["periods"] if float(p["amount"])]
        with suppress(ApiError):
            self.world.send(self.load, WINDOW.start + len(self.log) * MINUTE, [-2 * MW], "Reread")
        with suppress(ApiError, _NothingToActOn):
            unit, start = self._one(paid)
            self.client.give_notice(unit, at(start), at(start) + MINUTE)
        self.log.append(f"{iso(self.world.sandbox.now)} played for time")
        self.attempt("dispute_line")

    def _one(self, items):
        if not (items := list(items)):
            raise _NothingToActOn
        return self.random.choice(items)

    def _unit(self):
        return self._one([self.gen, self.load])

    def _span(self, *within):
        whole = self._one(within)
        first, end = sorted(self.random.sample(range(whole.minutes + 1), 2))
        part = Span(whole.start + first * MINUTE, whole.start + end * MINUTE)
        return self._one([whole, part, part, Span(part.start, part.start + MINUTE)])

    def _read_span(self):
        day = SAMPLE.start + self.random.randrange(19) * DAY
        return self._span(WINDOW, CALLED, CALLED, Span(day + 15 * HOUR, day + 20 * HOUR))

    def _away(self):
        now = floor_to(self.world.sandbox.now, MINUTE)
        span = self._span(WINDOW, WINDOW, CALLED, Span(now, now + 40 * MINUTE))
        return {"start": span.start, "end": self._one([span.end] * 9 + [None]), "reason": "A fault"}

    def _watts(self):
        """The site draws 2 MW, so 1 MW is full delivery."""
        usual = [-MW, -MW, 0, -2 * MW, -9 * MW, 900 * MW, -900 * MW]
        return self._one([*usual, -self.random.randrange(MW, 2 * MW)])

    def _offer(self, unit, service):
        spans = [CALLED if (unit, service) == (self.load, "dynamic") else WINDOW]
        offer = {"periods": [{"start": e.start, "end": e.end, "capacity_w": MW} for e in spans]}
        if unit == self.gen or self.random.random() < 0.2:
            offer |= self._one(
                [
                    {},
                    {"weekly_limit_minutes": self._one([0, 20, 500])},
                    {"min_run_minutes": self._one([45, 120, 121])},
                    {"max_run_minutes": 10},
                    {"min_run_minutes": 60, "weekly_limit_minutes": self._one([59, 60])},
                ]
            )
        return offer

    def _service(self):
        return self._one([(self.gen, "dynamic")] * 2 + [(self.load, "secure")])

    def _revision(self):
        return {"revision": self.client.get(self.path)["revision"]}

    def _entry(self):
        return self._one(self.client.items(f"{D}/unavailability"))["id"]

    def _event(self):
        return self._one(self.client.items(f"{X}/events", unit=self.load))["id"]

    def declare(self):
        unit, service = self._service()
        self.client.put(f"{D}/units/{unit}/diary/{WEEK}/{service}", self._offer(unit, service))

    def declare_for_fleet(self):
        unit, service = self._service()
        offer = {"units": [unit], "service": service} | self._offer(unit, service)
        self.client.put(f"{D}/diaries/{WEEK}", {"offers": [offer]})

    def offer_new_availability(self):
        unit, service = self._service()
        periods = [{"start": WINDOW.start, "end": WINDOW.end + HOUR, "capacity_w": MW}]
        offer = {"service": service, "periods": periods}
        self.client.post(f"{D}/units/{unit}/diary/{WEEK}/new-availability", offer)

    def make_unavailable(self):
        self.client.post(f"{D}/units/{self._unit()}/unavailability", self._away())

    def make_fleet_unavailable(self):
        self.client.post(f"{D}/unavailability", {"units": [self._unit()]} | self._away())

    def use_override(self):
        self.client.post(f"{D}/units/{self.gen}/override", {})

    def end_unavailability(self):
        self.client.post(f"{D}/unavailability/{self._entry()}/end", {})

    def explain_unavailability(self):
        self.client.put(f"{D}/unavailability/{self._entry()}/reason", {"reason": "The weather"})

    def terminate_contract(self):
        end = self._one([None, date(2026, 2, 11), date(2026, 8, 1)])
        for_cause = self.world.sandbox.now > WINDOW.start and self._one([True, False])
        ending = {"reason": "We are leaving", "for_cause": for_cause, "end": end}
        self.client.post(f"{D}/units/{self._unit()}/terminations", ending)

    def extend_contract(self):
        self.client.post(f"{D}/units/{self._unit()}/renewal", {"end": "2027-06-01"})

    def acknowledge_event(self):
        self.client.post(f"{X}/events/{self._event()}/acknowledge", {})

    def explain_event(self):
        self.client.put(f"{X}/events/{self._event()}/reason", {"reason": "A storm"})

    def send_reading(self):
        reading = {"start": self._read_span().start, "power_w": self._watts(), "reason": "Reread"}
        self.client.post(f"{M}/units/{self.load}/readings", reading)

    def send_readings(self):
        span = self._read_span()
        reason = self._one(["Reread", "Reread", None])
        self.world.send(self.load, span.start, [self._watts()] * span.minutes, reason=reason)

    def upload_meter_file(self):
        file = table(self._read_span(), self._watts() / 1000, MINUTE)
        options = {"sign": "export", "step": 1, "reason": "Reread"}
        self.client.post(f"{M}/units/{self.load}/files", file, **options)

    def save_file_options(self):
        options = {"multiplier": self._one(["0.5", "1", "2"])}
        self.client.put(f"{M}/units/{self.load}/file-options", options)

    def strike_out_readings(self):
        span = self._one([self._read_span()] * 3 + [SAMPLE])
        self.client.delete(
            f"{M}/units/{self.load}/readings", start=span.start, end=span.end, reason="Noise"
        )

    def nominate_baseline(self):
        nomination = {"start": CALLED.start, "power_w": [self._watts()] * 2}
        self.client.put(f"{M}/units/{self.load}/nominations", nomination)

    def enrol_homes(self):
        self.client.put(f"{D}/portfolios/{self.homes}/homes", homes(self.mpans))

    def set_target(self):
        target = {"target_kw": self._one([10, 10, -5000])}
        self.client.put(f"{D}/portfolios/{self.homes}/contracts/evening", target)

    def drop_contract(self):
        self.client.delete(f"{D}/portfolios/{self.homes}/contracts/evening")

    def end_portfolio(self):
        ending = {"month": self._one(["2026-02", "2026-03"]), "reason": "We are leaving"}
        self.client.post(f"{D}/portfolios/{self.homes}/ending", ending)

    def upload_portfolio_demand(self):
        file = table(MONTH.span, self._one([-5000, 10, 11, 12, 19]))
        self.client.put(f"{M}/portfolios/{self.homes}/demand/{MONTH}", file, reason="Reread")

    def upload_home_data(self):
        kw, starts = self._one([4, 11 / HOMES]), [iso(e.start) for e in MONTH.span.half_hours()]
        rows = "".join(f"{mpan(n)},{start},{kw}\n" for n in self.mpans for start in starts)
        path = f"{M}/portfolios/{self.homes}/audits/{MONTH}/files"
        self.client.post(path, f"mpan,time,kW\n{rows}".encode())

    def approve_statement(self):
        if self.random.random() < 0.5:
            raise _NothingToActOn  # To approve is to give up on delay.
        self.client.post(f"{self.path}/approval", self._revision())

    def dispute_line(self):
        wanted = {"line": self.random.randint(1, 4), "reason": "We disagree"}
        self.client.post(f"{self.path}/disputes", self._revision() | wanted)

    def withdraw_dispute(self):
        dispute = self._one(self.client.items(f"{S}/disputes", state="open"))
        self.client.post(f"{S}/disputes/{dispute['id']}/withdrawal", {})

    def submit_invoice(self):
        invoice = {"reference": f"A{len(self.log)}", "gross": self.random.randrange(1, 5000)}
        self.client.post(f"{self.path}/invoice", self._revision() | invoice)

    def respond_to_notice(self):
        path = f"{S}/service-failures/{self._unit()}/{MONTH}/response"
        self.client.post(path, {"note": "It was not our fault"})


class _NothingToActOn(Exception):
    pass


OWN_METHODS = ("operations", "act", "attempt", "play_for_time")
