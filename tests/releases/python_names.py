"""Finds the public Python names, and describes how each is called."""

import ast
import inspect
import typing
from decimal import Decimal
from enum import Enum
from functools import cached_property
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

from django.db.models import Model
from django.utils import functional

PACKAGES = ("invup", "rates", "timeentries", "invoicing", "reports")
PUBLIC_MODULES = ("models", "services", "queries")
# What the docs name outside those modules.
DOCUMENTED = {
    "invup.jobs.daily": ["daily"],
    "invup.jobs.firm_jobs": ["firm_job", "FirmJob"],
    "invup.refusals": ["Refusal", "Invalid", "Forbidden"],
    "invup.roles": ["Permission", "Role"],
    "invup.schema": ["CreateTogether"],
    "invup.tenancy.context": ["inside_firm"],
    "invup.web.long_select": ["LongSelect", "LongSelectMultiple"],
    "invup.web.rendering": ["RadioCards"],
    "invup.web.views": ["firm_view"],
    "rates.book": ["RateBook"],
    "rates.editing.changes": ["RateChange", "book_after"],
    "rates.exchange.converter": ["Converter"],
    "timeentries.approvals.setup": ["set_approvals_required"],
    "timeentries.filtering.filters": ["EntryFilter"],
}


def source_files():
    """Each module's dotted name and its file."""
    for package in PACKAGES:
        folder = Path(import_module(package).__file__).parent
        for path in sorted(folder.rglob("*.py")):
            parts = path.relative_to(folder.parent).with_suffix("").parts
            yield ".".join(parts).removesuffix(".__init__"), path


def public_names():
    """As `module:name`, under today's paths."""
    found = {}
    for module, path in source_files():
        if module.rpartition(".")[2] in PUBLIC_MODULES:
            found |= {f"{module}:{name}": resolve_name(f"{module}:{name}") for name in _defined(module, path)}
    for module, names in DOCUMENTED.items():
        for name in names:
            thing = resolve_name(f"{module}:{name}")
            found[f"{module}:{name}" if typing.get_args(thing) else _path_of(thing)] = thing
    waiting = list(found.values())
    while waiting:
        for needed in _classes_needed_by(waiting.pop()):
            if _path_of(needed) not in found:
                found[_path_of(needed)] = needed
                waiting.append(needed)
    return sorted(found)


def _path_of(thing):
    return f"{thing.__module__}:{thing.__name__}"


def _is_ours(thing):
    return inspect.isclass(thing) and thing.__module__.partition(".")[0] in PACKAGES


def _defined(module, path):
    names = set(getattr(import_module(module), "__all__", ()))
    for node in ast.parse(path.read_text()).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            stored = getattr(node, "targets", None) or [node.target]
            names |= {part.id for each in stored for part in ast.walk(each) if isinstance(part, ast.Name)}
    return [name for name in names if not name.startswith("_")]


def _classes_needed_by(thing):
    yield from filter(_is_ours, typing.get_args(thing))
    if inspect.isfunction(thing) or (_is_ours(thing) and not issubclass(thing, Model)):
        for name, annotation in inspect.get_annotations(thing).items():
            if name != "return" and not name.startswith("_"):
                yield from filter(_is_ours, _parts_of(annotation))


def _parts_of(annotation):
    yield annotation
    for argument in annotation if isinstance(annotation, list) else typing.get_args(annotation):
        yield from _parts_of(argument)


def describe(path):
    """The name and each of its attributes. Nothing, if the path no longer leads anywhere."""
    try:
        thing = resolve_name(path)
    except (ImportError, AttributeError):
        return None
    if inspect.isfunction(thing):
        return signature_of(thing)
    if not _is_ours(thing):
        return {}
    is_plain = not issubclass(thing, Model | Enum | dict) and (
        inspect.isfunction(thing.__init__) or inspect.isfunction(thing.__new__)
    )
    constructor = {"takes": signature_of(thing)["takes"]} if is_plain else {}
    return constructor | {"has": dict(sorted(_attributes_of(thing).items()))}


def _attributes_of(cls):
    if issubclass(cls, Enum):
        found = {name: {"value": plain(member)} for name, member in cls.__members__.items()}
    else:
        found = {}
    for base in filter(_is_ours, reversed(cls.__mro__)):
        found |= {name: _attribute(value) for name, value in vars(base).items() if name not in found}
        found |= {name: _result(annotation) for name, annotation in inspect.get_annotations(base).items()}
    if issubclass(cls, Model):
        for field in cls._meta.fields:
            found[field.name] = {"decimal": True} if field.get_internal_type() == "DecimalField" else {}
    added_by_django = ("_", "get_next_by_", "get_previous_by_", "Meta", "MultipleObjectsReturned")
    return {name: value for name, value in found.items() if not name.startswith(added_by_django)}


def _attribute(value):
    if isinstance(value, property | cached_property | functional.cached_property):
        getter = getattr(value, "fget", None) or getattr(value, "real_func", None) or value.func
        return _result(getattr(getter, "__annotations__", {}).get("return"))
    function = getattr(value, "__func__", value)
    return signature_of(function) if inspect.isfunction(function) else {}


def _result(annotation):
    is_decimal = any(
        part is Decimal or (isinstance(part, str) and "Decimal" in part) for part in _parts_of(annotation)
    )
    return {"decimal": True} if is_decimal else {}


def signature_of(function):
    signature, takes = inspect.signature(function), {}
    for position, parameter in enumerate(signature.parameters.values()):
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            takes["*" if parameter.kind == parameter.VAR_POSITIONAL else "**"] = {}
            continue
        required = parameter.default is parameter.empty
        takes[parameter.name] = {"required": True} if required else {"default": plain(parameter.default)}
        if parameter.kind != parameter.KEYWORD_ONLY:
            takes[parameter.name]["position"] = position
    return {"takes": takes} | _result(signature.return_annotation)


def plain(value):
    """A default as JSON, without the addresses and module paths that a `repr` may hold."""
    if isinstance(value, Enum):
        return plain(value.value)
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if type(value) in (list, tuple, set, frozenset):
        return sorted(map(plain, value), key=str)
    return str(value) if isinstance(value, Decimal) else f"<{type(value).__name__}>"
