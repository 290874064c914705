"""Domains: simple shapes, surfaces from files, and their combinations."""

from drbfpu.geometry.shapes.domain import Domain
from drbfpu.geometry.shapes.plane_combination import PlaneCombination
from drbfpu.geometry.shapes.solid_combination import SolidCombination

Domain.combinations.update({2: PlaneCombination, 3: SolidCombination})
