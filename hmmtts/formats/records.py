"""Turn dataclasses into JSON data and named arrays, and back.

The type hints alone decide what is built, so a file cannot name a class or run code. A field that
a file lacks takes its default, which lets later versions add fields.
"""

import math
from dataclasses import Field, fields, is_dataclass
from functools import cache, partial
from pathlib import Path
from types import UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np

from hmmtts.arrays import Bools, Floats, Ints, Packed, Quantised
from hmmtts.files.stored import StoredBytes
from hmmtts.labels.context_features import ExtendedQuestions
from hmmtts.labels.questions import QuestionSet, questions_from_data
from hmmtts.text.language import Language, language_from_data

Arrays = dict[str, Any]  # NumPy arrays, or StoredBytes for one that is still in its file

# What reading malformed data can raise.
MALFORMED = (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError)

_WORKING_DTYPES: dict[Any, tuple[str, type]] = {
    Floats: ("f", np.float32),
    Ints: ("i", np.int64),
    Bools: ("b", bool),
    Quantised: ("i", np.int8),
}
_field_hints = cache(get_type_hints)


def to_record(value: Any, name: str, arrays: Arrays) -> Any:
    """Return JSON data in which each array is replaced by its name in `arrays`."""
    if value is None or type(value) in (str, int, float, bool):
        return value
    if isinstance(value, np.ndarray):
        arrays[name] = value
        return name
    if isinstance(value, QuestionSet | Language):
        return value.to_data()
    if isinstance(value, StoredBytes):
        arrays[name] = np.frombuffer(value.read(), np.uint8)
        return name
    if isinstance(value, Path | slice):
        return str(value) if isinstance(value, Path) else [int(value.start), int(value.stop)]
    if is_dataclass(value):
        value = {_stored_name(field): getattr(value, field.name) for field in fields(value)}
    if isinstance(value, dict):
        return {key: to_record(item, f"{name}.{key}", arrays) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [to_record(item, f"{name}.{i}", arrays) for i, item in enumerate(value)]
    return value.item() if isinstance(value, np.generic) else value


def from_record(record: Any, hint: Any, name: str, arrays: Arrays, exact: bool = False) -> Any:
    """Build a value of type `hint`, taking arrays out of `arrays`. Raises ValueError.

    Unless `exact`, the arrays are widened to the types that a voice works in.
    """
    origin, parts = get_origin(hint), get_args(hint)
    build = partial(from_record, arrays=arrays, exact=exact)
    if hint is Any:
        return record
    if origin in (Union, UnionType):
        is_plain = type(record) in parts  # None, or text
        return record if is_plain else build(record, parts[0], name)
    if hint is Path or hint is slice:
        return Path(record) if hint is Path else slice(*map(int, record))
    if hint is StoredBytes:
        if isinstance(record, str) and record in arrays:
            data = arrays.pop(record)
            return data if isinstance(data, StoredBytes) else StoredBytes(data.tobytes())
    elif hint in (Floats, Ints, Bools, Quantised, Packed):
        if isinstance(record, str) and record in arrays:
            return arrays.pop(record) if exact else _working_dtype(arrays.pop(record), hint, name)
    elif isinstance(record, dict):
        if hint is QuestionSet:
            return (ExtendedQuestions.from_data if "base" in record else questions_from_data)(
                record
            )
        if hint is Language:
            return language_from_data(record)
        if origin is dict:
            return {k: build(v, parts[1], f"{name}.{k}") for k, v in record.items()}
        if isinstance(hint, type) and is_dataclass(hint):
            types = _field_hints(hint)
            values = {
                field.name: build(record[key], types[field.name], f"{name}.{key}")
                for field in fields(hint)
                if (key := _stored_name(field)) in record
            }
            return hint(**values)
    elif isinstance(record, list) and origin in (tuple, list):
        hints = parts[:1] * len(record) if origin is list or parts[-1] is Ellipsis else parts
        return origin(build(r, h, name) for r, h in zip(record, hints, strict=True))
    elif hint is float:
        if isinstance(record, int | float) and math.isfinite(record):
            return float(record)
    elif type(record) is hint:
        return record
    raise ValueError(f"{name} is missing or of the wrong type")


def _stored_name(field: Field[Any]) -> str:
    """A field that has been renamed keeps its released name in the file."""
    return str(field.metadata.get("stored_as", field.name))


def smallest_dtype(array: np.ndarray) -> np.ndarray:
    """Return floats as float32, or float16 if that loses no more; integers as small as they fit."""
    if array.dtype in (bool, np.int8, np.uint8):
        return array.astype(array.dtype, order="C")
    floats = array.dtype.kind == "f"
    exact = array.astype(np.float32 if floats else np.int64, order="C")
    for dtype in (np.float16,) if floats else (np.int16, np.int32):
        with np.errstate(over="ignore"):
            small = exact.astype(dtype)
        if np.array_equal(small, exact):
            return small
    return exact


def _working_dtype(array: np.ndarray, hint: Any, name: str) -> np.ndarray:
    kind, dtype = _WORKING_DTYPES[hint]
    if array.dtype.kind != kind:
        raise ValueError(f"{name} holds the wrong type of number")
    wide: np.ndarray = array.astype(dtype)
    if kind == "f" and not np.isfinite(wide).all():
        raise ValueError(f"{name} holds NaN or infinity")
    return wide
