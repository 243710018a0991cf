"""All that a program can depend on, and which changes to it would break that program.

Each entry may say what it `takes` (arguments, flags or fields) and what it `has` (attributes or fields).
"""

import re
from argparse import ArgumentParser
from itertools import product

from django.core.management import get_commands, load_command_class
from django.test import Client, override_settings
from django.urls import Resolver404, get_resolver, resolve
from procrastinate.contrib.django import app

from tests.releases import python_names
from tests.releases.python_names import PACKAGES, plain, signature_of

API = "/api/v1/"
UPPER_LIMITS, LOWER_LIMITS = ("maximum", "maxLength", "maxItems"), ("minimum", "minLength", "minItems")


def describe(released=None):
    """Today's surface. Given a release's, routes and Python names are looked up by that release's paths."""

    def names(kind):
        return [key.partition(" ")[2] for key in released if key.startswith(f"{kind} ")]

    routes = filter(_is_served, names("route") if released else _routes(get_resolver()))
    python = names("python") if released else python_names.public_names()
    found = {
        **{f"route {path}": {} for path in routes},
        **dict(_operations()),
        **dict(_commands()),
        **{f"variable {name}": {} for name in _variables()},
        **dict(_jobs()),
        **{f"python {path}": python_names.describe(path) for path in python},
    }
    return {key: entry for key, entry in found.items() if entry is not None}


def is_kept(was, now):
    """A body's default gains a null for each new optional field, which counts as left out."""
    if isinstance(was, dict) and isinstance(now, dict):
        return {name: value for name, value in now.items() if name in was or value is not None} == was
    return was == now


def breaks(old, new, place=""):
    for name, was in old.items():
        where = f"{place} {name}".strip()
        if name not in new:
            yield f"{where} is gone"
            continue
        now = new[name]
        for fact in ("default", "position", "value", "decimal", "always", "flag_only"):
            if fact in was and not is_kept(was[fact], now.get(fact)):
                yield f"{where}: {fact} was {was[fact]!r}, and is {now.get(fact)!r}"
        if lost := set(was.get("types", ())) - set(now.get("types", ())):
            yield f"{where} is no longer {' or '.join(sorted(lost))}"
        if "choices" in now and not ("choices" in was and set(was["choices"]) <= set(now["choices"])):
            yield f"{where} accepts only {now['choices']}"
        for limit in now.keys() & {*UPPER_LIMITS, *LOWER_LIMITS}:
            stricter = min if limit in UPPER_LIMITS else max
            if limit not in was or stricter(was[limit], now[limit]) != was[limit]:
                yield f"{where} has a stricter {limit}"
        for argument, details in now.get("takes", {}).items():
            if details.get("required") and not was.get("takes", {}).get(argument, {}).get("required"):
                yield f"{where} now requires {argument}"
        for part in ("takes", "has"):
            yield from breaks(was.get(part, {}), now.get(part, {}), where)


def _routes(resolver, prefix="/"):
    """An example of each path, with every word that it offers a choice of."""
    for each in resolver.url_patterns:
        pattern = prefix + str(each.pattern).strip("^$")
        if hasattr(each, "url_patterns"):
            yield from _routes(each, pattern)
            continue
        pattern = re.sub(r"\(\?P<\w+>\[.*?\)|(?<!\?P)<[\w:]+>", "1", pattern).replace("\\", "")
        parts = [part.split("|") for part in re.split(r"\(\?P<\w+>(.*?)\)", pattern)]
        for path in map("".join, product(*parts)):
            assert path == API or _is_served(path), f"{path} is not an example of {each.pattern}"
            yield path


def _is_served(path):
    try:
        # The API answers every unknown path under it, with an error.
        return f"/{resolve(path).route}" != API
    except Resolver404:
        return False


def _operations():
    with override_settings(ALLOWED_HOSTS=["testserver"]):
        schema = Client().get(f"{API}openapi.json").json()

    def variants(shape):
        if "$ref" in shape:
            return variants(schema["components"]["schemas"][shape["$ref"].rpartition("/")[2]])
        options = shape.get("anyOf") or shape.get("oneOf") or shape.get("allOf")
        return [each for option in options for each in variants(option)] if options else [shape]

    def field(shape, part, required=False, within=()):
        """`part` is "takes" in a request and "has" in an answer."""
        types, found = set(), {}
        for each in variants(shape):
            kind = each.get("type", [])
            types |= {kind} if isinstance(kind, str) else set(kind)
            if part == "takes":
                found |= {limit: each[limit] for limit in UPPER_LIMITS + LOWER_LIMITS if limit in each}
                found |= {"choices": each["enum"]} if "enum" in each else {}
            inner = {"[]": each["items"]} if "items" in each else each.get("properties", {})
            if inner and each not in within:
                needed = each.get("required", ())
                found[part] = {
                    name: field(inner[name], part, name in needed, (*within, each)) for name in inner
                }
        if part == "takes" and "default" in shape:
            found["default"] = shape["default"]
        if required:
            found["required" if part == "takes" else "always"] = True
        return {"types": sorted(types)} | found

    def body(message, part, required=False):
        shape = message.get("content", {}).get("application/json", {}).get("schema")
        return field(shape, part, required) if shape else {}

    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            takes = {
                each["name"]: field(each["schema"], "takes", each.get("required"))
                for each in operation.get("parameters", ())
                if each["in"] != "path"
            }
            if request := operation.get("requestBody"):
                takes["body"] = body(request, "takes", request.get("required"))
            has = {code: body(each, "has") for code, each in operation["responses"].items() if code < "300"}
            entry = {"value": operation["operationId"], "takes": takes, "has": has}
            yield f"api {method.upper()} {re.sub(r'{.*?}', '{}', path)}", entry


def _commands():
    for name, package in sorted(get_commands().items()):
        if package.partition(".")[0] not in PACKAGES:
            continue
        parser = ArgumentParser(add_help=False)
        load_command_class(package, name).add_arguments(parser)
        takes = {}
        positional = [action for action in parser._actions if not action.option_strings]
        for action in parser._actions:
            details = {"required": True} if action.required else {"default": plain(action.default)}
            details |= {"choices": list(map(plain, action.choices))} if action.choices else {}
            details["flag_only"] = action.nargs == 0
            takes |= dict.fromkeys(action.option_strings or [f"#{positional.index(action) + 1}"], details)
        yield f"command {name.replace('_', '-')}", {"takes": takes}


def _variables():
    source = "".join(path.read_text() for _, path in python_names.source_files())
    return sorted(set(re.findall(r'"(INVUP_[A-Z_]+|DATABASE_URL)"', source)))


def _jobs():
    app.perform_import_paths()
    for name, task in sorted(app.tasks.items()):
        if not name.startswith(("procrastinate.", "builtin:", "tests.")):
            # A firm's job wraps the function that takes the queued arguments.
            work = getattr(getattr(task.func, "__self__", None), "work", task.func)
            # The queue passes them by name, after the firm or the job's context.
            takes = signature_of(work)["takes"]
            for details in takes.values():
                details.pop("position", None)
            yield f"job {name}", {"takes": takes}
