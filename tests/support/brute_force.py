"""The optimum of a tiny shop with whole times, by trying everything at every tick.

It shares nothing with the models or the checker. A part is (step, phase, time left, vehicle),
and a vehicle is (station, ticks since it was last free), or None while it is loaded.
"""

from collections import Counter
from itertools import count, product
from math import ceil


def brute_force(shop):
    """The least makespan, or None if no choice of options fits the tools."""
    choices = product(*(product(*job.operations) for job in shop.jobs))
    return min(
        (_best(shop, routes) for routes in choices if _tools_fit(shop, routes)), default=None
    )


def _tools_fit(shop, routes):
    worked, copies, slots = Counter(), Counter(), Counter()
    for option in (option for route in routes for option in route if option.tool):
        worked[option.machine, option.tool] += option.time
    for (machine, tool), time in worked.items():
        copies[tool] += ceil(time / shop.tools[tool].life)
        slots[machine] += ceil(time / shop.tools[tool].life) * shop.tools[tool].slots
    in_stock = all(n <= shop.tools[tool].copies for tool, n in copies.items())
    return in_stock and all(n <= shop.magazine_slots for n in slots.values())


def _best(shop, routes):
    stops = [[shop.depot, *(o.machine for o in route), shop.depot] for route in routes]
    patience = max(map(max, shop.empty_travel or shop.travel))

    def acts(state):
        parts, vehicles = state
        for n, (step, phase, left, carrier) in enumerate(parts):
            here, last = stops[n][step], step == len(routes[n])

            def becomes(part, vehicle=None, stands=None, n=n):
                fleet = tuple(stands if k == vehicle else v for k, v in enumerate(vehicles))
                return (*parts[:n], part, *parts[n + 1 :]), fleet

            if phase == "riding" and not left:
                yield becomes(
                    (step, "done" if here == shop.depot else "input", 0, None), carrier, (here, 0)
                )
            elif phase == "input":
                yield becomes((step, "machine", routes[n][step - 1].time, None))
            elif phase == "machine" and not left and last and shop.return_trip == "none":
                yield becomes((step, "done", 0, None))
            elif phase == "machine" and not left:
                stays = stops[n][step + 1] == here
                yield becomes((step + stays, "input" if stays else "output", 0, None))
            elif phase == "output":
                for k, vehicle in enumerate(vehicles):
                    if vehicle and vehicle[1] >= shop.empty_time(vehicle[0], here):
                        yield becomes(
                            (step + 1, "riding", shop.loaded_time(here, stops[n][step + 1]), k), k
                        )

    def may_last(state):
        rooms = {"machine": 1, "input": shop.input_buffer, "output": shop.output_buffer}
        inside = [(n, *part) for n, part in enumerate(state[0]) if part[0] and part[1] != "done"]
        crowd = Counter((phase, stops[n][step]) for n, step, phase, _, _ in inside)
        impatient = ("riding", "machine", "output") if shop.pickup_at_once else ("riding",)
        return (
            len(inside) <= (shop.max_jobs or len(routes))
            and all(
                rooms.get(phase) is None or n <= rooms[phase] for (phase, _), n in crowd.items()
            )
            and all(left or phase not in impatient for _, _, phase, left, _ in inside)
        )

    def tick(state):
        parts = tuple((step, phase, max(0, left - 1), k) for step, phase, left, k in state[0])
        return parts, tuple(v and (v[0], min(patience, v[1] + 1)) for v in state[1])

    def closure(states):
        found, pending = set(states), list(states)
        while pending:
            fresh = set(acts(pending.pop())) - found
            found |= fresh
            pending += fresh
        return found

    def all_done(state):
        return all(part[1] == "done" for part in state[0])

    def ends_now(state):
        if shop.return_trip != "scheduled":
            return all_done(state)
        if not all(
            (s, p in ("machine", "output") and not t) >= (len(r), True)
            for (s, p, t, _), r in zip(state[0], routes, strict=True)
        ):
            return False
        return any(all_done(later) for _, later in ticks([state]))

    def ticks(states):
        seen = set()
        for time in count():
            states = closure(states) - seen
            if not states:
                return
            seen |= states
            yield from ((time, state) for state in states)
            states = {tick(state) for state in states if may_last(state)}

    start = (((0, "output", 0, None),) * len(routes), ((shop.home, 0),) * shop.vehicles)
    return next(time for time, state in ticks([start]) if ends_now(state))
