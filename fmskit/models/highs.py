"""Runs a Pyomo model on HiGHS within a ``Run``.

The model goes to HiGHS as a matrix. Pyomo's own interface would redirect the whole process's
output while it solves, and offers no way to stop a solve or to see its solutions on the way.
"""

import math
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.core.expr.visitor import identify_variables
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from fmskit.models.run import Run
from fmskit.problem.times import ratio


def model_size(model: pyo.ConcreteModel) -> dict[str, int]:
    """The numbers of binary and continuous variables, and of constraints."""
    rows = list(model.component_data_objects(pyo.Constraint))
    used = {
        id(v): v.is_binary()
        for row in rows
        for v in identify_variables(row.body, include_fixed=False)
    }
    binary = sum(used.values())
    return {"binary": binary, "continuous": len(used) - binary, "constraints": len(rows)}


def optimise(model: pyo.ConcreteModel, run: Run, found: Callable[[], None], scale: int) -> bool:
    """Minimise until the run is over, and say whether the model was proven to have no solution.

    ``found`` is called with each solution loaded into the model. The objective of an earliest
    schedule is a multiple of 1 / ``scale``, so a bound may be rounded up to one.
    """
    try:
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM
        )
    except InfeasibleConstraintException:
        return True
    solver = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "time_limit": run.remaining}
    for key, value in options.items():
        solver.setOptionValue(key, value)
    solver.passModel(_program(form))

    def load(values: Any) -> None:
        for variable, value in zip(form.columns, values, strict=True):
            variable.set_value(
                round(value) if variable.is_integer() else float(value), skip_validation=True
            )
        found()

    def report(bound: float) -> None:
        if math.isfinite(bound):
            proven = ratio(math.ceil((bound - 1e-5 - 1e-8 * abs(bound)) * scale), scale)
            run.raise_bound(proven if run.value is None else min(proven, run.value))

    def poll(event: Any) -> None:
        report(event.data_out.mip_dual_bound)
        if run.over:
            event.interrupt()

    solver.cbMipInterrupt += poll
    solver.cbMipImprovingSolution += lambda event: load(event.data_out.mip_solution)
    if run.over:
        return False
    solver.run()
    status, info = solver.getModelStatus(), solver.getInfo()
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        load(solver.getSolution().col_value)
    if status == highspy.HighsModelStatus.kOptimal:
        report(info.objective_function_value)
    return status == highspy.HighsModelStatus.kInfeasible


def _program(form: Any) -> highspy.HighsLp:
    program, matrix = highspy.HighsLp(), form.A.tocsc()
    program.num_row_, program.num_col_ = matrix.shape
    program.col_cost_, program.offset_ = form.c.toarray()[0], float(form.c_offset[0])
    program.col_lower_ = [-math.inf if column.lb is None else column.lb for column in form.columns]
    program.col_upper_ = [math.inf if column.ub is None else column.ub for column in form.columns]
    kinds = highspy.HighsVarType
    program.integrality_ = [
        kinds.kInteger if c.is_integer() else kinds.kContinuous for c in form.columns
    ]
    sides = np.array([row.bound_type for row in form.rows])  # -1 for >=, 0 for ==, 1 for <=
    program.row_lower_ = np.where(sides > 0, -math.inf, form.rhs)
    program.row_upper_ = np.where(sides < 0, math.inf, form.rhs)
    program.a_matrix_.start_, program.a_matrix_.index_ = matrix.indptr, matrix.indices
    program.a_matrix_.value_ = matrix.data
    return program
