"""All that programs can be written against. `surface.txt` may gain lines, and never loses or changes one."""

import dataclasses
import inspect
from pathlib import Path

import click

import blastnet
from blastnet._api import Options
from blastnet.analysis.settings import ANALYSES, Settings
from blastnet.cli.main import EXIT_CODES, commands
from blastnet.model.codes import ERRORS, WARNINGS
from tests.support.commands import NETWORK_SCHEMA, RESULT_SCHEMA, ROOT

PINNED = set((Path(__file__).parent / "surface.txt").read_text(encoding="utf-8").splitlines())
DOCUMENTS = {
    "explain": ["networks/cofferdam.yaml", "networks/duplicated-round.yaml", "networks/leaking-mine.yaml"],
    "sweep": ["networks/cofferdam.yaml --vary holes=2,3", "networks/gas-ignition.yaml --vary relay_check=1h,2h"],
    "limit": ["networks/cofferdam.yaml --vary holes=2..400"],
    "improve": ["networks/compressor-house.yaml"],
    "diff": ["networks/cofferdam.yaml networks/store-site.yaml"],
    "export": ["networks/cofferdam.yaml -o a.dot"],
}
_OWN_KEYS = ("result", "old", "new", "choices", "parameters", "units", "targets", "requirements", "problems")
"""Under these stand a user's names, or what the result schema describes."""


def python_names():
    for name in blastnet.__all__:
        yield f"python {name}"
        if inspect.isfunction(function := getattr(blastnet, name)):
            for place, one in enumerate(inspect.signature(function).parameters.values()):
                position = f" at {place}" * (one.kind == one.POSITIONAL_OR_KEYWORD)
                yield f"python {name} {one.name}{position}" + f" = {one.default!r}" * (one.default is not one.empty)
    yield from (f"python option {name} = {getattr(Settings, name)!r}" for name in Options.__annotations__)
    for owner, names in (
        (blastnet.Model, ["name", "path", "problems", "graph"]),
        (blastnet.Problem, ["severity", "code", "message", "file", "line", "column", "to_dict"]),
        (blastnet.Result, [*RESULT_SCHEMA.schema["$defs"]["file"]["properties"], "to_dict"]),
    ):
        known = {field.name for field in dataclasses.fields(owner)} | set(dir(owner))
        yield from (f"python {owner.__name__}.{name}" for name in names if name in known)


def command_line():
    context = click.Context(commands)
    for name in commands.list_commands(context):
        for parameter in commands.get_command(context, name).params:
            for flag in parameter.opts if isinstance(parameter, click.Option) else ["ARGUMENT"]:
                yield f"command {name} {flag}"
                yield from (f"command {name} {flag} {one}" for one in getattr(parameter.type, "choices", ()))
    yield from (f"with {word}" for word in ANALYSES)
    yield from (f"exit {verdict} {code}" for verdict, code in EXIT_CODES.items())
    yield from (f"code {code}" for code in (*ERRORS, *WARNINGS))


def schema_keys():
    for which, schema in (("file", NETWORK_SCHEMA.schema), ("result", RESULT_SCHEMA.schema)):
        for name, form in {"top": schema, **schema["$defs"]}.items():
            yield from (f"{which} {name}.{key}" for key in form.get("properties", ()))


def keys_of(value, path):
    for inner in value if isinstance(value, list) else ():
        yield from keys_of(inner, path)
    for key, inner in value.items() if isinstance(value, dict) else ():
        yield f"{path}.{key}"
        yield from keys_of(inner, f"{path}.{key}") if key not in _OWN_KEYS else ()


def surface(run):
    found = {*python_names(), *command_line(), *schema_keys()}
    for command, uses in DOCUMENTS.items():
        for use in uses:
            words = [ROOT / word if word.startswith("networks/") else word for word in use.split()]
            found.update(keys_of(run(command, *words, "--format", "json").json, f"json {command}"))
    return found


def test_nothing_is_taken_back_and_nothing_is_promised_by_accident(run):
    found = surface(run)
    assert sorted(PINNED - found) == [], "these were released, and must stay"
    assert sorted(found - PINNED) == [], "if these are meant to stay for good, add them to surface.txt"
