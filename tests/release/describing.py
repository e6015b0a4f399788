"""Commands and signatures as plain data, in the form that each `interface.json` stores."""

import inspect
import sys
import typing

import click

from hcp.cli import cli


def command_named(words):
    command = cli
    for word in words.split()[1:]:
        command = command.get_command(click.Context(command), word)
        assert command is not None, f"{words} is gone"
    return command


def describe_parameter(parameter):
    info = parameter.to_info_dict()
    default = info["default"] if isinstance(info["default"], str | int | float) else None
    flag = info.get("is_flag", False)
    return {
        "kind": "flag" if flag else info["type"]["name"],
        "default": (default or None) if flag else default,
        "choices": list(info["type"].get("choices", ())),
        "values": info["nargs"],
        "multiple": info["multiple"],
        "required": info["required"],
    }


def describe_command(command):
    arguments = [p for p in command.params if isinstance(p, click.Argument)]
    options = [p for p in command.params if isinstance(p, click.Option)]
    return {
        "arguments": [describe_parameter(p) for p in arguments],
        "options": {
            flag: describe_parameter(p) for p in options for flag in p.opts + p.secondary_opts
        },
    }


def describe_signature(function):
    """[name, kind, default] of each public parameter. Typed `**options` count one by one."""
    rows = []
    for p in inspect.signature(function).parameters.values():
        if p.kind is p.VAR_KEYWORD and "Unpack" in str(p.annotation):
            hint, home = p.annotation, vars(sys.modules[function.__module__])
            (options,) = typing.get_args(eval(hint, home) if isinstance(hint, str) else hint)
            rows += [[key, "KEYWORD_ONLY", "optional"] for key in sorted(options.__annotations__)]
        elif p.kind in (p.VAR_KEYWORD, p.VAR_POSITIONAL):
            rows.append(["*", p.kind.name, "optional"])
        elif p.name != "self":
            rows.append([p.name, p.kind.name, None if p.default is p.empty else repr(p.default)])
    return rows
