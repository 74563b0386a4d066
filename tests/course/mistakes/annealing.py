from tests.course.mistakes import instead

_LIST = "return move(entries, rng), vehicles"
_REDRAWN = "next(e for e in iter(lambda: move(entries, rng), None) if e != entries)"
_TRIP = "rng.randrange(len(vehicles))"

MISTAKES = {
    "twice_as_often": instead("2 / math.log(2)", "1", "2 * math.log(2)", "2 / math.log10(2)", "10"),
    "full_plan": [
        ("shop.home", '"LU"'),
        ("vehicles[i - 1]", "vehicles[0]"),
        ("vehicles[i - 1]", "vehicles[i % len(vehicles)]"),
        ("vehicles[i - 1]", "plan[i]['vehicle'] if i in plan else vehicles[len(plan)]"),
        ("(place, op.origin)", "(op.origin, place)"),
        ("(place, op.origin)", "(place, op.machine)"),
        ("max(ready[j], free.get(op.machine, 0))", "ready[j]"),
        ("max(there, ready[j])", "there"),
        ("(ready[j], op.machine)", "(ready[j] + op.time, op.machine)"),
        ("return plan", "return max(free.values())"),
    ],
    "full_move": [
        ("< 0.5", "< 1"),
        ("< 0.5", "< 0"),
        (_LIST, f"return {_REDRAWN}, vehicles"),
        (_LIST, "return inserted(entries, rng.randrange(len(entries)), 0), vehicles"),
        (_LIST, "return inserted(entries, rng.randrange(4), rng.randrange(4)), vehicles"),
        (_LIST, "return tuple(rng.sample(entries, len(entries))), vehicles"),
        (_LIST, "return move(entries, rng)"),
        ("return entries, ", "return move(entries, rng), "),
        ("rng.choice(fleet)", 'rng.choice(["V1", "V2"])'),
        ("rng.choice(fleet)", "rng.choice(vehicles)"),
        ("rng.choice(fleet)", "fleet[fleet.index(vehicles[i]) - 1]"),
        (_TRIP, "rng.randrange(len(vehicles) - 1)"),
    ],
}
ALSO_RIGHT = {
    "twice_as_often": instead("2 / math.log(2)", "2.89", "2.9"),
    "full_plan": [("return plan", "return {i: plan[i] | {'job': ops[i].job} for i in ops}")],
    "full_move": [
        ("< 0.5", "< 0.9"),
        ("rng.choice(fleet)", "rng.choice([v for v in fleet if v != vehicles[i]])"),
        (
            _LIST,
            "a = rng.randrange(len(entries) - 1)\n"
            "        return [list(inserted(entries, a, a + 1)), vehicles]",
        ),
    ],
}
