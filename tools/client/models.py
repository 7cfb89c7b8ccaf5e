"""A service's models, written by datamodel-code-generator."""

import json
import re
from collections.abc import Iterator

from datamodel_code_generator import InputFileType, generate
from datamodel_code_generator.enums import DataModelType, DefaultValueType
from datamodel_code_generator.format import DatetimeClassType, Formatter, PythonVersion
from datamodel_code_generator.parser import LiteralType

from tools.client.schemas import REFERENCE, UNKNOWN_VARIANT, Schema, class_name, is_page, loosened


def models_module(document: Schema) -> str:
    given = document["components"]["schemas"]
    answers = [op["responses"] for path in document["paths"].values() for op in path.values()]
    in_answers = set(_reached_from(answers, given, set()))
    schemas = {
        class_name(name): loosened(schema, in_answer=name in in_answers)
        for name, schema in given.items()
        if name != "JsonValue" and not is_page(name)
    }
    if UNKNOWN_VARIANT in json.dumps(schemas):
        about = "A kind that a newer platform has added. Its fields are in `model_extra`."
        schemas[UNKNOWN_VARIANT] = {"type": "object", "properties": {}, "description": about}
    text = generate(
        json.dumps({"openapi": "3.1.0", "components": {"schemas": schemas}}),
        input_file_type=InputFileType.OpenAPI,
        output_model_type=DataModelType.PydanticV2BaseModel,
        target_python_version=PythonVersion.PY_311,
        base_class="flexdesk_client.base.Model",
        enum_field_as_literal=LiteralType.All,
        output_datetime_class=DatetimeClassType.Datetime,
        strict_nullable=True,
        use_schema_description=True,
        use_field_description=True,
        use_default_kwarg=True,
        use_single_line_docstring=True,
        deserialize_default_values=[DefaultValueType.Decimal],
        custom_file_header=f'"""The requests and answers of {document["info"]["title"]}."""',
        formatters=[Formatter.BUILTIN],
    )
    assert isinstance(text, str)
    # It leaves the default of a date or a time as text.
    return re.sub(
        r"""(: ((?:date|time|datetime)(?:_aliased)?) = )(['"].+['"])""",
        r"\1\2.fromisoformat(\3)",
        text,
    )


def _reached_from(part: object, schemas: Schema, seen: set[str]) -> Iterator[str]:
    """The names of the schemas that a part of a document refers to, at any depth."""
    for name in re.findall(f'{REFERENCE}([^"]+)', json.dumps(part)):
        if name not in seen:
            seen.add(name)
            yield name
            yield from _reached_from(schemas[name], schemas, seen)
