"""The market's rules worked a resource at a time in fractions, to check the arrays against."""

from collections import defaultdict
from fractions import Fraction
from math import ceil, floor


def _fill(volumes, keys, s, need):
    taken = defaultdict(Fraction)
    for key in sorted({keys[name] for name in volumes}):
        level = [name for name in volumes if keys[name] == key]
        size = sum(volumes[name] * s[name] for name in level)
        if size and need:
            share = min(1, need / size)
            taken |= {name: volumes[name] * share for name in level}
            need -= size * share
    return taken, need


def _shared(pence, weights):
    if not pence:
        return defaultdict(int)
    exact = {name: pence * weight / sum(weights.values()) for name, weight in weights.items()}
    shares = defaultdict(int, {name: floor(value) for name, value in exact.items()})
    ranked = sorted(exact, key=lambda name: (-(exact[name] % 1), name))
    for name in ranked[: pence - sum(shares.values())]:
        shares[name] += 1
    return shares


class Longhand:
    def __init__(self, entries, rules, relief_w, minutes):
        self.by = by = {e.name: e for e in entries}
        self.rules, self.relief = rules, Fraction(relief_w)
        self.to_pence = Fraction(minutes * 100, 60 * 10**6)
        self.s = {n: Fraction(e.sensitivity) for n, e in by.items()}
        self.offer = {
            n: Fraction(e.offer_price) for n, e in by.items() if e.offer_price is not None
        }
        self.merit = {n: price / self.s[n] for n, price in self.offer.items()}
        self.cders = [n for n, e in by.items() if e.kind == "constrained"]
        self.bau, self.unrelieved = self.usual({n: by[n].output_w for n in self.cders}, self.relief)
        self.curtailed, self.price = self.bau.copy(), None
        self.payments, self.charges = defaultdict(int), defaultdict(int)
        if rules.approach == "fund":
            self.fund(set(self.offer))
        elif not self.unrelieved:
            self.match()

    def rows(self):
        columns = self.bau, self.curtailed, self.payments, self.charges
        return {name: tuple(ceil(column[name]) for column in columns) for name in self.by}

    def usual(self, outputs, need):
        lifo = self.rules.access == "lifo"
        keys = {n: -self.by[n].connected.timestamp() if lifo else 0 for n in outputs}
        return _fill(outputs, keys, self.s, need)

    def volume(self, name, less=0):
        entry = self.by[name]
        most = entry.output_w + entry.absorb_w - less
        return most if entry.offer_w is None else min(most, entry.offer_w)

    def owed(self, sold, price):
        cleared = self.rules.pays_as_cleared
        return {
            n: w * (price * self.s[n] if cleared else self.offer[n]) * self.to_pence
            for n, w in sold.items()
            if w
        }

    def pay(self, owed, weights):
        self.payments |= {name: floor(value + Fraction(1, 2)) for name, value in owed.items()}
        self.charges = _shared(sum(self.payments.values()), weights)

    def fund(self, inside):
        funders = {n: self.bau[n] for n in inside if self.bau[n]}
        if not funders:
            return None
        outside = {n: self.bau[n] for n in self.cders if n not in inside}
        need = self.relief - sum(w * self.s[n] for n, w in outside.items())
        sold, need = _fill({n: self.volume(n) for n in inside}, self.merit, self.s, need)
        price = max((self.merit[n] for n, w in sold.items() if w), default=None)
        owed = self.owed(sold, price)
        cost = sum(owed.values())
        caps = {n: self.offer[n] * w * self.to_pence for n, w in funders.items()}
        charges = {n: cost * w / sum(funders.values()) for n, w in funders.items()}
        over = {n for n in funders if charges[n] > caps[n]}
        if over and self.rules.cap == "exclude":
            return self.fund(inside - over)
        if over and self.rules.cap:
            charges = self.capped(cost, funders, caps)
            if sum(charges.values()) != cost and (cost <= 0 or sum(charges.values()) < 0):
                charges = self.capped(cost, funders, {n: max(c, 0) for n, c in caps.items()})
            owed = {n: v * sum(charges.values()) / cost if cost else v for n, v in owed.items()}
        left = {n: max(0, self.by[n].output_w - sold[n]) for n in self.cders if n in inside}
        rest, self.unrelieved = self.usual(left, need)
        self.curtailed = {n: outside.get(n, 0) + sold[n] + rest[n] for n in self.by}
        self.price = price
        return self.pay(owed, charges if sum(charges.values()) else funders)

    def capped(self, cost, funders, caps):
        held = {}
        while free := {n: w for n, w in funders.items() if n not in held}:
            rest = {
                n: (cost - sum(held.values())) * w / sum(free.values()) for n, w in free.items()
            }
            over = {n: caps[n] for n in free if rest[n] > caps[n]}
            if not over or self.rules.cap == "scale":
                return held | rest | over
            held |= over
        return held

    def match(self):
        by, s = self.by, self.s
        offers = {n: self.volume(n, self.bau[n]) for n in self.offer}
        keys = {n: -Fraction(e.bid_price) / s[n] for n, e in by.items() if e.bid_price is not None}
        bids = {
            n: self.bau[n] if by[n].bid_w is None else min(self.bau[n], by[n].bid_w) for n in keys
        }
        traded = max(
            (
                min(
                    sum(w * s[n] for n, w in offers.items() if self.merit[n] <= level),
                    sum(w * s[n] for n, w in bids.items() if -keys[n] >= level),
                )
                for level in self.merit.values()
            ),
            default=0,
        )
        sold, spared = _fill(offers, self.merit, s, traded)[0], _fill(bids, keys, s, traded)[0]
        margins = [self.merit[n] for n, w in sold.items() if w]
        margins += [-keys[n] for n, w in bids.items() if spared[n] < w]
        net = {n: sold[n] - spared[n] for n in by}
        if any(net.values()):
            self.price = max(margins)
            self.curtailed = {n: self.bau[n] + net[n] for n in by}
            owed = self.owed({n: w for n, w in net.items() if w > 0}, self.price)
            self.pay(owed, {n: -w * s[n] for n, w in net.items() if w < 0})
