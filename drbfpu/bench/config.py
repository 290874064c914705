"""The schema of a workflow config."""

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from drbfpu.bench.cases import VARIANTS
from drbfpu.bench.gallery import BOUNDARIES, DIMENSIONS, EXACT, SPARSE_RIM
from drbfpu.bench.plan import MEASURES, STAGES
from drbfpu.errors import InputError, require_choice, suggestion
from drbfpu.limits import MAX_NODES
from drbfpu.methods.settings import METHODS

_Model = TypeVar("_Model", bound=BaseModel)
ROOT = Path(__file__).parents[2]
# An experiment's name is a Snakemake target, so it cannot be that of a rule.
RULES = (*STAGES, "all", "compile", "stamp", "tables", "figures", "claims", "report", "reference")


def _as_list(value: object) -> object:
    return value if isinstance(value, list) else [value]


def _not_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise InputError("A number is needed here, not true or false.")
    return value


def _one_of(kind: str, valid: Collection[str]) -> AfterValidator:
    def check(name: str) -> str:
        require_choice(kind, name, valid)
        return name

    return AfterValidator(check)


def locate(path: str) -> str:
    """A file that the config names: from the working folder, or else from the checkout."""
    for candidate in (Path(path).expanduser(), ROOT / path):
        if candidate.is_file():
            return str(candidate)
    raise InputError(f"There is no file {path}. Give its path from the working folder.")


def _existing(path: str) -> str:
    locate(path)
    return path


def _node_kind(name: str) -> str:
    # The generators are slow to import, and the paper's kinds are certainly among them.
    if name not in ("paper", SPARSE_RIM, "halton", "hammersley", "grid"):
        from drbfpu.geometry.generate import NODE_KINDS

        require_choice("node kind", name, NODE_KINDS)
    return name


Name = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_-]*$", max_length=60)]
File = Annotated[str, AfterValidator(_existing)]
Whole = Annotated[int, BeforeValidator(_not_boolean), Field(ge=0)]
Count = Annotated[Whole, Field(ge=1, le=MAX_NODES)]
Positive = Annotated[float, BeforeValidator(_not_boolean), Field(gt=0, allow_inf_nan=False)]
ONE_OR_MORE = (Field(min_length=1), BeforeValidator(_as_list))


class Section(BaseModel):
    """A mapping that refuses unknown keys and names the nearest known one."""

    model_config = ConfigDict(frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if isinstance(data, Mapping):
            for key in data:
                require_choice("key", key, cls.model_fields)
        return data


class Factors(Section):
    """Values to cross, and what to measure for each combination."""

    method: Annotated[list[str], *ONE_OR_MORE] = ["d-rbf-pu"]
    recipe: Annotated[list[str], *ONE_OR_MORE] = ["paper"]
    node_kind: Annotated[list[Annotated[str, AfterValidator(_node_kind)] | None], *ONE_OR_MORE] = [
        None
    ]
    count: Annotated[list[Count], *ONE_OR_MORE] = []
    seed: Annotated[list[Whole], *ONE_OR_MORE] = [0]
    boundary: Annotated[list[Annotated[str, _one_of("boundary", BOUNDARIES)]], *ONE_OR_MORE] = [
        "mixed"
    ]
    equation: Annotated[list[Annotated[str, _one_of("equation", EXACT)]], *ONE_OR_MORE] = [
        "poisson"
    ]
    kernel: Annotated[list[str | None], *ONE_OR_MORE] = [None]
    degree: Annotated[list[Whole | None], *ONE_OR_MORE] = [None]
    weights: Annotated[list[str | None], *ONE_OR_MORE] = [None]
    overlap: Annotated[list[Positive | None], *ONE_OR_MORE] = [None]
    stencil_radius: Annotated[list[Positive | None], *ONE_OR_MORE] = [None]
    neighbours: Annotated[list[Count | None], *ONE_OR_MORE] = [None]
    leaf: Annotated[list[Count | None], *ONE_OR_MORE] = [None]
    overtesting: Annotated[list[Positive | None], *ONE_OR_MORE] = [None]
    leibniz: Annotated[list[str | None], *ONE_OR_MORE] = [None]
    variant: Annotated[list[Annotated[str, _one_of("variant", VARIANTS)] | None], *ONE_OR_MORE] = [
        None
    ]
    solver: Annotated[list[str], *ONE_OR_MORE] = ["auto"]
    tolerance: Annotated[list[Positive], *ONE_OR_MORE] = [1e-10]
    time_order: Annotated[list[Annotated[Whole, Field(ge=1, le=4)]], *ONE_OR_MORE] = [4]
    measure: Annotated[
        list[Annotated[str, _one_of("measure", MEASURES)]], BeforeValidator(_as_list)
    ] = ["error"]


class Block(Factors):
    """The cases on some domains."""

    domain: Annotated[list[Annotated[str, _one_of("domain", DIMENSIONS)]], *ONE_OR_MORE]


class Defaults(Section):
    """What a block takes for the factors that it does not give: `plane` or `solid`, else `all`."""

    all: Factors = Factors()
    plane: Factors = Factors()
    solid: Factors = Factors()

    def fill(self, block: Block) -> Iterator[Block]:
        """The block for each dimension that it has domains of."""
        for dim in dict.fromkeys(DIMENSIONS[name] for name in block.domain):
            values: dict[str, Any] = {}
            for layer in (self.all, self.plane if dim == 2 else self.solid, block):
                values |= layer.model_dump(exclude_unset=True)
            values["domain"] = [name for name in block.domain if DIMENSIONS[name] == dim]
            if "count" not in values:
                raise InputError(f"A block on the {values['domain'][0]} has no `count`. Give one.")
            yield Block(**values)


class Study(Section):
    """A problem file, to be solved by several methods at several sizes."""

    file: File
    counts: Annotated[list[Count | None], *ONE_OR_MORE] = [None]
    seeds: Annotated[list[Whole | None], *ONE_OR_MORE] = [None]
    methods: Annotated[list[str], *ONE_OR_MORE] = list(METHODS)
    recipes: Annotated[list[str | None], *ONE_OR_MORE] = [None]


class Timing(Section):
    """A case is timed `repeats` times; past `least_repeats` only within `budget_seconds`."""

    threads: Count = 1
    repeats: Count = 3
    least_repeats: Count = 1
    budget_seconds: Positive = 10.0


class Config(Section):
    """A whole config file."""

    run: Name
    experiments: Annotated[list[Name], BeforeValidator(_as_list)] = []
    defaults: Defaults = Field(default=Defaults(), exclude=True)
    definitions: dict[Name, Annotated[list[Block], *ONE_OR_MORE]] = {}
    problems: dict[Name, Study] = {}
    extra_methods: Annotated[list[File], BeforeValidator(_as_list)] = []
    cuts: dict[str, str] = {}
    keep_matrices: bool = False
    timing: Timing = Timing()
    peers: Any = None
    verification: Any = None  # checked by verification/settings.py
    shared: Any = Field(default=None, exclude=True)  # a home for YAML anchors

    @field_validator("definitions")
    @classmethod
    def _filled(cls, value: dict[str, list[Block]], info: ValidationInfo) -> dict[str, list[Block]]:
        if "defaults" not in info.data:  # they have mistakes of their own
            return value
        fill = info.data["defaults"].fill
        return {name: [part for b in blocks for part in fill(b)] for name, blocks in value.items()}

    @field_validator("peers")
    @classmethod
    def _peers(cls, value: object) -> object:
        from drbfpu.bench.peers.settings import PeersSettings

        return None if value is None else PeersSettings.model_validate(value)

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        known = [*self.definitions, *self.problems]
        if self.run.lower() == "reference":
            raise InputError("reports/reference holds the published runs. Name the run otherwise.")
        kinds = [kind for kind in ("peers", "verification") if getattr(self, kind) is not None]
        if len(kinds) + bool(self.selected) > 1:
            raise InputError(
                f"A run with `{kinds[0]}` has no experiments or other runs. Use two config files."
            )
        if not (kinds or self.selected):
            raise InputError("Nothing is selected. List `experiments` or give `problems`.")
        for name in (*self.experiments, *self.cuts):
            if name not in known:
                remedy = suggestion(name, known) if known else "Add it under `definitions`."
                raise InputError(f"The experiment '{name}' is not defined. {remedy}")
        for name in known:
            if name in RULES or known.count(name) > 1 or name in {*self.problems} & {*DIMENSIONS}:
                raise InputError(
                    f"The name '{name}' belongs to a rule, a domain or another experiment. "
                    "Choose another."
                )
        return self

    @property
    def selected(self) -> list[str]:
        """The experiments and problems that this run makes."""
        return list(dict.fromkeys([*self.experiments, *self.problems]))


def check_config(raw: Mapping[str, Any]) -> Config:
    return checked(Config, raw)


def checked(model: type[_Model], raw: Any, *place: str) -> _Model:
    """Typed values, or an InputError that lists each mistake with its place."""
    try:
        return model.model_validate(raw)
    except ValidationError as error:
        lines = [
            f"  {'.'.join(map(str, (*place, *mistake['loc']))) or 'top level'}: "
            + mistake["msg"].removeprefix("Value error, ")
            for mistake in error.errors()
        ]
        raise InputError("\n".join(["The config has mistakes.", *lines])) from None
