"""Files that are JSON, read within the limits."""

import json
import re
from decimal import Decimal

from flexdesk_shared import json_shape, limits
from flexdesk_shared.errors import BadInput


def json_text(data: bytes) -> str | None:
    """The text, if the file sets out to be JSON."""
    text = data.decode(json.detect_encoding(data), errors="replace")
    return text if text.lstrip().startswith(("{", "[")) else None


def parsed_json(text: str, file: str, *, exact: bool = False) -> object:
    data = text.encode()
    json_shape.check_values(data, file, limits.JSON_FILE_VALUES)
    json_shape.check_depth(data, file)
    try:
        document = json.loads(text, parse_float=Decimal if exact else float)
        if re.search(r"\\u[dD]", text):  # Half of a surrogate pair is JSON, but is not text.
            json.dumps(document, ensure_ascii=False, default=str).encode()
    except json.JSONDecodeError as error:
        raise BadInput(
            f"not valid JSON: {error.msg}", where=f"{file} line {error.lineno}"
        ) from None
    except UnicodeError:
        raise BadInput("not valid JSON: an escape is half of a character", where=file) from None
    except (ValueError, ArithmeticError):
        raise BadInput("not valid JSON: a number is far too long", where=file) from None
    return document
