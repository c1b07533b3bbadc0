"""Python names for a spec's names: the same where that is safe, and never two alike."""

import builtins
import keyword
import unicodedata

from spec_compiler.ir.declarations import Param, Set, Var
from spec_compiler.ir.model import Model
from spec_compiler.writers.pyomo.helpers import HELPERS

# What a Pyomo model refuses as a component's name, or needs for its decorators.
MODEL_ATTRIBUTES = frozenset(
    """Constraint Expression Objective Skip activate active active_blocks active_component_data
    active_components add_component all_blocks all_component_data all_components
    block_data_objects clear clear_suffix_value clone cname collect_ctypes component
    component_data_iterindex component_data_objects component_map component_objects
    compute_statistics config construct contains_component create_instance ctype
    deactivate del_component dim display doc find_component fix_all_vars get_suffix_value
    getname id_index_map index index_set is_component_type is_constructed
    is_expression_type is_indexed is_logical_type is_named_expression_type is_numeric_type
    is_parameter_type is_reference is_variable_type items iteritems iterkeys itervalues
    keys load local_name model name nconstraints nobjectives nvariables parent_block
    parent_component pprint preprocess private_data reclassify_component_type reconstruct
    register_private_data_initializer root_block set_suffix_value set_value solutions
    statistics to_dense_data transfer_attributes_from type unfix_all_vars
    valid_model_component valid_problem_types values write""".split()  # noqa: SIM905
)
# What the generated module itself uses, and what linters take for a digit. Programs rely on the
# names that result, so this list is closed: any other helper gives way to the spec's name.
_MODULE_NAMES = frozenset(
    """m data solved pyo math json sys statistics tempfile defaultdict Path entry group shift
    period_at between row floor ceil rounded cv Computed require solve build load_data main report
    l O I _""".split()  # noqa: SIM905
)


def identifier(name: str) -> str:
    plain = "".join(
        c if f"a{c}".isidentifier() else "_" for c in unicodedata.normalize("NFKC", name)
    )
    return plain if plain[0] != "_" and plain.isidentifier() else f"x{plain}"


class Identifiers:
    """The names within one centre's `build` function."""

    def __init__(self, model: Model, centre: str | None) -> None:
        self._components = {*MODEL_ATTRIBUTES, *keyword.kwlist}
        self._locals = {*_MODULE_NAMES, *keyword.kwlist, *dir(builtins)}
        self._indices: dict[str, str] = {}
        self._steps: dict[str, str] = {}
        self.declared: dict[str, str] = {}
        local_names = {name: name.removeprefix(f"{centre}.") for name in model.named}
        # Names that are fit as they stand go first, so that they never have to give way.
        for name in sorted(
            local_names, key=lambda name: identifier(local_names[name]) != local_names[name]
        ):
            found = model.named[name]
            spaces = [self._components, self._locals]
            if isinstance(found, Set | Var | Param):
                spaces = [self._locals if isinstance(found, Param) else self._components]
            self.declared[name] = _claim(local_names[name], *spaces)
        self.hidden_helpers = (self._locals - _MODULE_NAMES) & HELPERS.keys()
        self._locals |= HELPERS.keys()
        self.centres = {other.name: self.local(other.name) for other in model.centres}

    def local(self, wish: str) -> str:
        return _claim(wish, self._locals)

    def attribute(self, wish: str) -> str:
        """A name on the model that no component has."""
        return _claim(wish, self._components)

    def step(self, wish: str) -> str:
        """A local of some rules, which is the same in each."""
        if wish not in self._steps:
            self._steps[wish] = self.local(wish)
        return self._steps[wish]

    def index(self, name: str) -> str:
        if name not in self._indices:
            self._indices[name] = self.local(name)
        return self._indices[name]


def _claim(wish: str, *spaces: set[str]) -> str:
    name = base = identifier(wish)
    number = 1
    while any(name in space for space in spaces):
        name, number = f"{base}_{number if number > 1 else ''}", number + 1
    for space in spaces:
        space.add(name)
    return name
