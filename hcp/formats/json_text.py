"""The value of a JSON file, within the limit on nesting."""

from __future__ import annotations

import json
import re
from collections import Counter
from typing import Any

import numpy as np

from hcp.formats.source import Source, shown

_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"?')
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def parsed(source: Source) -> Any:
    """The value that a file holds. A key that is given twice is an error."""
    brackets = np.frombuffer(_STRING.sub(b"", source.data).translate(None, _NOT_BRACKETS), np.uint8)
    depths = np.where(np.isin(brackets, list(b"[{")), 1, -1).cumsum()
    source.nesting(int(depths.max(initial=0)), None)

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        source.tick()
        found = dict(pairs)
        if len(found) < len(pairs):
            twice = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise source.fault(f"the key {shown(twice)} is given twice")
        return found

    try:
        return json.loads(source.data.decode(), object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        raise source.fault(f"the JSON is broken or cut off: {error.msg}", error.lineno) from None
    except ValueError as error:
        raise source.fault(getattr(error, "cause", "a number has too many digits")) from None


def are_records(value: object) -> bool:
    """Whether a value is a list of objects."""
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)
