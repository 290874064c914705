"""Collocation of a linear, scalar problem, as the drivers see it."""

from dataclasses import fields
from functools import cached_property

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.cover.cover import Cover
from drbfpu.errors import InputError, place
from drbfpu.formula.field import evaluate
from drbfpu.linalg.system import Rows, System
from drbfpu.local.terms import second_order_terms
from drbfpu.methods.settings import Settings
from drbfpu.model.conditions import is_array, is_exact
from drbfpu.model.method import Method
from drbfpu.model.problem import Statement
from drbfpu.model.resolution import resolve
from drbfpu.schemes.collocation.assembly import assemble
from drbfpu.schemes.collocation.data import (
    coefficients_vary,
    data_vary,
    exact_values,
    row_coefficients,
    row_data,
)
from drbfpu.schemes.collocation.growth import GrowthGuard
from drbfpu.schemes.collocation.interpolant import Interpolant
from drbfpu.schemes.interface import State

_SAMPLES = 2000  # rows of the equation whose coefficients are inspected


class Collocation:
    """`system` may be one that was assembled before."""

    width, linear, resonance_margin = 1, True, 0.05

    def __init__(
        self, problem: Statement, settings: Settings, cover: Cover | None = None,
        system: System | None = None,
    ) -> None:  # fmt: skip
        self.problem, self.settings, self._cover = problem.plain, settings, cover
        self.matrix_varies = coefficients_vary(self.problem)
        self._driven, self._loaded = data_vary(self.problem), (np.nan, np.empty(0))
        if system is not None:
            self._first = system

    @cached_property
    def _first(self) -> System:
        return assemble(self.problem, self.settings, self._cover)

    def system(self, state: State, mass: bool = True) -> System:
        if self.matrix_varies and state.time is not None:
            return assemble(self.problem, self.settings, time=state.time)
        return self._first

    def residual(self, state: State) -> Floats:
        load = self._first.rhs
        if self._driven:
            if self._loaded[0] != state.time:
                self._loaded = state.time, row_data(self.problem, self._first.rows, state.time)  # type: ignore[assignment]
            load = self._loaded[1]
        if state.values is None:
            return -load
        system = self.system(state)
        return (
            system.matrix @ state.values
            - load
            + (0 if state.rates is None else system.mass @ state.rates)
        )

    def feedback(self, time: float | None) -> float:
        """Also refuses an operator that is not elliptic."""
        rows = _sample(self._first.rows)
        table = row_coefficients(self.problem, rows, time)
        _require_elliptic(rows, table, time is None)
        if time is None:
            return _resonant_rate(rows, table)
        self._guard.admit(-self.residual(State(time=time)), time)
        return self._guard.rate

    def at_degree(self, degree: int) -> "Collocation":
        return Collocation(
            self.problem, resolve(self.problem, Method(recipe="robust", degree=degree))
        )

    @cached_property
    def _guard(self) -> GrowthGuard:
        return GrowthGuard(self.problem, self._first, self.initial())

    def admit(self, values: Floats, time: float) -> None:
        self._guard.admit(-self.residual(State(time=time)), time)
        self._guard.check(values[: len(self.problem.nodes)], time)

    def initial(self) -> Floats:
        assert self.problem.time is not None
        initial, nodes = self.problem.time.initial, self.problem.nodes
        if initial is None or is_exact(initial):
            return self.exact(0.0)
        if is_array(initial):
            initial = nodes.from_rows(initial, "initial state")  # type: ignore[arg-type]
        return self._with_ghosts(evaluate(initial, nodes.points, name="initial state", time=0.0))  # type: ignore[arg-type]

    def exact(self, time: float | None) -> Floats:
        return self._with_ghosts(exact_values(self.problem, self.problem.nodes.points, time))

    def _with_ghosts(self, values: Floats) -> Floats:
        """Ghosts start with their nodes' values; the first solve gives them their own."""
        size = len(self._first.points)
        if self.problem.time and len(self._first.rhs) > size > len(values):
            raise InputError(
                "Overtesting in time would need an initial state at the ghost nodes. "
                "Use no overtesting, or the paper recipe."
            )
        return values[self._first.rows.nodes[:size]]

    def centre(self, values: Floats, pieces: list[Indices]) -> None:
        """The solver has taken out the mean over the nodes, and there is no other here."""

    def field(self, values: Floats) -> Interpolant:
        system = self._first
        ghosts = slice(system.node_count, len(system.points))
        return Interpolant(
            self.problem.nodes,
            system.rows.nodes[ghosts],
            system.points[ghosts],
            values,
            self.settings,
        )


def _sample(rows: Rows) -> Rows:
    chosen = ~rows.of_equation
    chosen[:: max(1, len(chosen) // _SAMPLES)] = True
    return Rows(*(getattr(rows, field.name)[chosen] for field in fields(Rows)))


def _principal_parts(table: Floats, dim: int) -> Floats:
    """The symmetric matrix of each row's second-order coefficients."""
    parts = np.empty((len(table), dim, dim))
    for column, i, j in second_order_terms(dim):
        parts[:, i, j] = parts[:, j, i] = table[:, column] / (1 + (i != j))
    return parts


def _require_elliptic(rows: Rows, table: Floats, steady: bool) -> None:
    """Collocation gives other operators a regular matrix too, and a meaningless solution."""
    interior = rows.of_equation & ~rows.normals.any(axis=1)
    parts = _principal_parts(table[interior], rows.points.shape[1])
    # Most operators have the same principal part everywhere.
    values = np.linalg.eigvalsh(parts[:1] if (parts == parts[:1]).all() else parts)
    rounding = 1e-14 * np.abs(values).max(axis=1)
    bad = (values[:, 0] < -rounding) & (values[:, -1] > rounding)
    # Diffusion may vanish at a point or on a line, but not in a region.
    degenerate = np.abs(values).min(axis=1) <= rounding
    if steady and degenerate.sum() > 0.2 * len(values):
        bad |= degenerate
    if bad.any():
        raise InputError(
            f"The operator is not elliptic at {place(rows.points[interior][bad.argmax()])}: its "
            "conductivity tensor is indefinite or singular, so the conditions do not determine a "
            "solution. Give it diffusion of one sign in every direction."
        )


def _resonant_rate(rows: Rows, table: Floats) -> float:
    """The size of the terms that could cancel diffusion; zero if the maximum principle holds."""
    inside, dim = rows.of_equation, rows.points.shape[1]
    diffusivity = -np.einsum("nii->n", _principal_parts(table[inside], dim)) / dim
    rate = (-np.sign(diffusivity) * table[inside, 0]).max(initial=0.0)
    rim = table[~inside]
    a, b = rim[:, 0], (rim[:, 1 : 1 + dim] * rows.normals[~inside]).sum(axis=1)
    feeding = a * b < 0
    if feeding.any() or rim[:, 1 + dim :].any():
        gain = np.abs(a[feeding] / b[feeding]).max(initial=0.0)
        wavenumber = gain + np.pi / np.ptp(rows.points, axis=0).max()
        rate += np.abs(diffusivity).max() * wavenumber**2
    return float(rate)
