# The public names, for type checkers: `__init__.py` loads them only at first use.

from drbfpu.api import Problem as Problem
from drbfpu.api import Solution as Solution
from drbfpu.api import load_solution as load_solution
from drbfpu.cover.cover import Cover as Cover
from drbfpu.differentiation import differentiation_matrix as differentiation_matrix
from drbfpu.errors import InputError as InputError
from drbfpu.errors import InputWarning as InputWarning
from drbfpu.errors import NumericalError as NumericalError
from drbfpu.geometry.generate import generate_nodes as generate_nodes
from drbfpu.geometry.nodes.nodes import Nodes as Nodes
from drbfpu.geometry.shapes.ellipse import Ellipse as Ellipse
from drbfpu.geometry.shapes.extrusion import Cylinder as Cylinder
from drbfpu.geometry.shapes.extrusion import Extrusion as Extrusion
from drbfpu.geometry.shapes.mesh import Mesh as Mesh
from drbfpu.geometry.shapes.named import named_domain as named_domain
from drbfpu.geometry.shapes.primitives import Ball as Ball
from drbfpu.geometry.shapes.primitives import Box as Box
from drbfpu.geometry.shapes.primitives import Disk as Disk
from drbfpu.geometry.shapes.primitives import Polygon as Polygon
from drbfpu.geometry.shapes.surface import Surface as Surface
from drbfpu.io.node_table import read_nodes as read_nodes
from drbfpu.linalg.settings import Solver as Solver
from drbfpu.model.conditions import Dirichlet as Dirichlet
from drbfpu.model.conditions import Flux as Flux
from drbfpu.model.conditions import Neumann as Neumann
from drbfpu.model.conditions import Pressure as Pressure
from drbfpu.model.conditions import Robin as Robin
from drbfpu.model.conditions import Traction as Traction
from drbfpu.model.materials import Elasticity as Elasticity
from drbfpu.model.materials import Material as Material
from drbfpu.model.materials import PointSource as PointSource
from drbfpu.model.method import Method as Method
from drbfpu.model.time import Time as Time
from drbfpu.runtime import threads as threads

__version__: str
