"""The sizes of a line's two MILPs."""

from fmskit.problem.hoist_line import HoistLine


def model_sizes(line: HoistLine) -> dict[str, dict[str, int]]:
    """For ``printed-milp`` and ``milp``: the free binary and continuous variables, and the rows."""
    from fmskit.models.common.highs import model_size
    from fmskit.models.hoists.compact import build_compact
    from fmskit.models.hoists.printed import build_printed

    return {
        "printed-milp": model_size(build_printed(line)),
        "milp": model_size(build_compact(line)),
    }
