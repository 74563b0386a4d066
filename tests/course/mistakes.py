"""Plausible mistakes for every check. Each says what to replace in the solution, and by what."""


def instead(right, *wrong):
    return [(right, one) for one in wrong]


MISTAKES = {
    "toy_b_first": instead("26", "24", "22", "31"),
    "early_start": [
        *instead("start=86", "start=85", "start=81", "start=500"),
        ('"J4", 1', '"J4", 2'),
    ],
    "most_at_once": [
        *instead("start <= moment < end", "start <= moment <= end", "start < moment < end"),
        ("most = max(most, present)", "most = present"),
        ("most = 0", "most = 1"),
    ],
    "longest_job": [
        *instead("max(total.values())", "max(total.values()) + 1", "sum(total.values())", "68"),
        (" + op.trip", ""),
    ],
    "toy_tardiness": instead("16", "10", "4", "2"),
    "weighted_tardiness": [
        ("weights[i] * ", ""),
        ("max(done[i] - due[i], 0)", "(done[i] - due[i])"),
        ("max(done[i] - due[i], 0)", "abs(done[i] - due[i])"),
        ("total +=", "total ="),
    ],
    "next_by_due_date": [
        ("min(there,", "min(jobs,"),
        ('job["due"]', 'job["release"]'),
        ('max(now, min(job["release"] for job in jobs))', 'min(job["release"] for job in jobs)'),
        ('max(now, min(job["release"] for job in jobs))', "now"),
    ],
    "toy_workload": instead("36", "20", "28", "38"),
    "net_flow": instead(
        "ending - starting", "starting - ending", "abs(ending - starting)", "ending"
    ),
    "fleet_size": [
        ("math.ceil", "round"),
        ("math.ceil", "1 + math.floor"),
        ("(period * availability)", "period * availability"),
    ],
    "toy_latest_departure": instead("13", "15", "18", "19"),
    "pickup_at_once": [
        *instead("==", ">="),
        *instead(" + m.ops[i - 1].time", "", " + op.time", " + m.ops[i - 1].time + 1"),
    ],
    "parked_vehicles": instead(
        '>= m.shop.empty_time("M3", op.origin)',
        '>= m.shop.empty_time(op.origin, "M3")',
        '>= m.shop.empty_time("M3", op.machine)',
        ">= 8",
        '== m.shop.empty_time("M3", op.origin)',
    ),
    "toy_two_vehicles": instead("19", "17", "23", "24"),
    "active_conflict": [
        ('< first["ends"]', '<= first["ends"]'),
        ('row["ends"]', 'row["starts"]'),
        ('r["machine"] == first["machine"] and ', ""),
    ],
    "own_rule": instead(
        "op.time / op.work_remaining",
        "op.time",
        "-op.work_remaining",
        "op.work_remaining / op.time",
    ),
    "toy_opportunity": instead("7 - 2 - 1000", "995", "3", "2 - 2 - 1000", "7 - 2 - 2"),
    "routes_from": [
        ("while route", "if route"),
        ("if trip not in following.values()", "if True"),
        (
            "if trip not in following.values()",
            "if trip in following and trip not in following.values()",
        ),
        ("routes.append(route)", "routes.append(sorted(route))"),
    ],
    "route_cost": instead("11 * 2000 + 8 + 8", "11 * 2000 + 8", "13 * 2000 + 16", "2000 + 16"),
    "toy_rise": instead("13", "32", "5", "7"),
    "leads": [
        ("while reached != before", "for _ in range(1)"),
        ("while reached != before", "for _ in range(2)"),
        ("for first, second, _", "for second, first, _"),
        ("if first in reached", "if first == source"),
    ],
    "latest_pickup": instead(
        " - op.time - op.trip", " - op.time", " - op.trip", " - op.time + op.trip"
    ),
    "neighbours": instead("19 - 4", "19", "18", "19 * 4"),
    "next_seed": instead(
        '(-entry["conflicts"], entry["makespan"])',
        '(entry["conflicts"], entry["makespan"])',
        '-entry["conflicts"]',
        '(entry["makespan"], -entry["conflicts"])',
    ),
    "gap": [("/ optimum", "/ makespan"), ("100 * ", ""), ("(makespan - optimum)", "makespan")],
    "big_m": instead("100 + 20 - 26", "100", "120", "74"),
    "smallest_m": [("max(0, ", "("), ("first_range[1]", "first_range[0]"), ("+ gap", "- gap")],
    "no_input_buffer": [("==", ">="), (" + op.trip", ""), (" + op.time", "")],
    "toy_sequence": instead("56", "59", "53", "49"),
    "waits_for_ever": [
        ("return True", "return machine == start"),
        ("return False", "return start in waits_for"),
        ("machine in seen", "len(seen) >= 2"),
    ],
    "toy_lb2": instead("30", "27", "18", "45"),
    "is_true_bound": [
        ("makespan < claimed", "makespan <= claimed"),
        ("sequence[: len(prefix)] == prefix and ", ""),
        ("makespan < claimed", "makespan > claimed"),
    ],
    "merge": [
        ('(prefix["outside"], prefix["state"])', 'prefix["state"]'),
        ("] < kept", "] > kept"),
        (' or prefix["time"] < kept[key]["time"]', ""),
    ],
    "good_sequence": instead(
        "J4 J2 J3 J9 J5 J10 J1 J8 J6 J7",
        "J1 J2 J3 J4 J5 J6 J7 J8 J9 J10",
        "J4 J2 J3 J9 J5",
        "J4 J4 J3 J9 J5 J10 J1 J8 J6 J7",
    ),
    "vehicle_rule": instead(
        "request.distance, request.since",
        "request.since",
        "-request.distance",
        "request.since, -request.queue",
    ),
    "first_deadlock": instead("= 3", "= 1", "= 2", "= 4"),
    "write_lb1": [("prefix.entry + ", ""), (", *work.values()", ", 0"), ("max(", "min(")],
    "lb2_by_hand": [("/ 2", "/ 5"), ("/ 2", ""), ("max(other", "min(other")],
    "better_bound": instead(
        "max(lacomme.lb2(prefix), alpha + sum(lengths[: (len(lengths) + 1) // 2]))",
        "lacomme.lb2(prefix) + 1",
        "lacomme.lb2(prefix) * 1.01",
        "lacomme.lb2(prefix)",
        "alpha + sum(lengths)",
        "alpha + sum(lengths[len(lengths) // 2 :])",
    ),
    "count_sequences": instead("// 6**5", "", "// 3**5", "// 6"),
    "vehicle_bound": instead(
        'shop.empty_time(shop.home, "LU")', 'shop.empty_time("LU", shop.home)', "0", "8"
    ),
    "best_cap": instead("= 3", "= 1", "= 2", "= 6"),
    "toy_slots": instead("6", "4", "3", "8"),
    "copies_needed": [
        ("math.ceil", "round"),
        ("math.ceil", "1 + math.floor"),
        ("math.ceil(sum(times) / life)", "sum(math.ceil(t / life) for t in times)"),
    ],
    "missing_time": [
        ("max(0, late)", "late"),
        ('[before["to"]][after["from"]]', '[after["from"]][before["to"]]'),
        ('before["arrives"]', 'before["departs"]'),
    ],
    "toy_line": instead("29", "24", "26", "22"),
    "baths_clash": [("<=", "<"), ('"delivered"', '"out"'), ('"fetched"', '"in"')],
    "toy_k": instead("3 - 1 - 1", "0", "2", "-3"),
    "pairs_suffice": [("> detour", ">= detour"), (" + loaded[j]", ""), ("loaded[j]", "loaded[i]")],
    "mean_regret": [
        ("best = min(", "best = max("),
        (" / len(own)", ""),
        ("row[n] for", "min(row) for"),
    ],
    "toy_choice": instead("70 - 46", "16", "52", "72"),
    "route_of": [
        ("sorted(rows)", "rows"),
        (" if row[0] == job", ""),
        ("sorted(rows)", "sorted(rows, key=lambda row: row[2])"),
    ],
    "few_copies": instead(
        "<= tool.copies", "< tool.copies", ">= tool.copies", "<= 5 * tool.copies"
    ),
    "small_magazines": [
        ("tool.slots * ", ""),
        ("<= m.shop", ">= m.shop"),
        ("<= m.shop", "<= 5 * m.shop"),
    ],
    "fewest_copies": instead("= 2", "= 1", "= 3", "= 4"),
    "speed_for_tp": instead("40 * 0.134 / 0.1", "40 * 0.1 / 0.134", "60", "40 / 0.1"),
    "objective_u": [
        (" + moved.sum()", ""),
        ("(ops.step > 1) & ", ""),
        ("schedule.makespan + ", ""),
    ],
    "other_direction": instead('"valid"', '"invalid"', '"yes"', "True"),
    "wrong_hoist": [('"r2"', '"r1"'), ('"i3", 4', '"i3", 3'), ('"i3"', '"i4"')],
    "first_unit": [
        ("return total", "return 100"),
        ("a.time[0]", "a.time[1]"),
        ("b.transfer[0]", "b.time[0]"),
        ("b.transfer[0]", "a.transfer[0]"),
    ],
    "no_slack": instead('"longer"', '"shorter"', '"The same"', '"worse"'),
    "hoist_pairs": [(" - 2 * (10 + 3 + 3)", ""), ("22 * 21 // 2", "22 * 21"), ("2 * (3", "(3")],
    "critical_pace": instead("3 / 28", "28 / 3", "3 / 35", "0.05"),
    "worst_boundary": instead('"j5"', '"j35"', '"J7"', "5"),
    "mend_table": instead(
        'typed.replace({"Dril": "Drill"})',
        "typed",
        'typed.replace({"Dril": "Mill"})',
        "typed.drop(7)",
    ),
    "add_job": [
        ('["Pin", 2, "Mill"', '["Pin", 3, "Mill"'),
        ("rows + ", ""),
        ('"Saw", 3', '"Saw", 4'),
    ],
    "enough_vehicles": instead("= 3", "= 1", "= 2", "= 4"),
    "more_or_faster": instead('"double speed"', '"two vehicles"', '"faster"', "2"),
    "dominated": [("d != design and ", ""), ("<=", "<"), ("any(", "all(")],
    "best_design": [
        (".iloc[0]", ".iloc[-1]"),
        ('values("score")', 'values("score", ascending=False)'),
        (".iloc[0]", ".iloc[len(designs) // 2]"),
    ],
    "one_vehicle": instead('"less than double"', '"Not at all"', '"double or more"', '"half"'),
    "count_pairs": [(" - (3 + 3 + 6 + 6 + 10)", ""), ("// 2", ""), ("19 * 18", "19 * 20")],
    "better_generator": instead('"non-delay"', '"active"', '"Active"', '"SPT"'),
    "travel_ratio": [(" if a != b", ""), (" / len(times)", ""), ("len(travel)", "len(times)")],
    "wrong_vehicle": [('"V2"', '"V1"'), ('"J3", 2', '"J3", 1'), ('"J3"', '"J1"')],
    "hardest_layout": instead("= 4", "= 1", "= 2", "= 3"),
    "busiest_machine": [
        ('"LU", machine', 'machine, "LU"'),
        ("+ work[machine]", "+ work[machine] + 1"),
        ("max(", "min("),
    ],
}
