"""A mypy plugin that finds a misspelt field in `but()` or `revised()`, and a misspelt column."""

from collections.abc import Callable

from mypy.errorcodes import ATTR_DEFINED
from mypy.expandtype import expand_type_by_instance
from mypy.nodes import ARG_NAMED_OPT
from mypy.plugin import AttributeContext, MethodSigContext, Plugin
from mypy.types import CallableType, FunctionLike, Instance, Type, TypeVarType, get_proper_type

MODEL = "flexdesk_shared.fields.Model"
COLUMNS = "sqlalchemy.sql._annotated_cols.TypedColumns"
ANY_COLUMN = "sqlalchemy.sql.base.ColumnCollection."


class FieldsPlugin(Plugin):
    def get_method_signature_hook(
        self, fullname: str
    ) -> Callable[[MethodSigContext], FunctionLike] | None:
        return _takes_the_models_fields if fullname.endswith((".but", ".revised")) else None

    def get_attribute_hook(self, fullname: str) -> Callable[[AttributeContext], Type] | None:
        if not fullname.startswith(ANY_COLUMN):
            return None
        return lambda context: _is_declared(context, fullname.removeprefix(ANY_COLUMN))


def _takes_the_models_fields(context: MethodSigContext) -> FunctionLike:
    """The arguments of the model's `__init__`, each of them optional."""
    model = get_proper_type(context.type)
    if isinstance(model, TypeVarType):
        model = get_proper_type(model.upper_bound)
    if not (isinstance(model, Instance) and model.type.has_base(MODEL)):
        return context.default_signature
    init = model.type.get_method("__init__")
    if init is None or not isinstance(init.type, CallableType):
        return context.default_signature
    types = [expand_type_by_instance(each, model) for each in init.type.arg_types[1:]]
    return context.default_signature.copy_modified(
        arg_types=types, arg_kinds=[ARG_NAMED_OPT] * len(types), arg_names=init.type.arg_names[1:]
    )


def _is_declared(context: AttributeContext, name: str) -> Type:
    columns = get_proper_type(context.type)
    if (
        isinstance(columns, Instance)
        and columns.type.has_base(COLUMNS)
        and not columns.type.get(name)
    ):
        message = f'"{columns.type.name}" has no column "{name}"'
        context.api.fail(message, context.context, code=ATTR_DEFINED)
    return context.default_attr_type


def plugin(version: str) -> type[Plugin]:
    return FieldsPlugin
