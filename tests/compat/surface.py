"""The public surface of whichever vrpmtw is imported, as plain data."""

import argparse
import dataclasses
import inspect

import vrpmtw
from vrpmtw.cli.console import ExitCode
from vrpmtw.cli.entry import build_parser


def surface():
    return {
        "names": {name: _described(getattr(vrpmtw, name)) for name in vrpmtw.__all__},
        "commands": _commands(build_parser()),
        "exit_codes": {code.name: code.value for code in ExitCode},
    }


def _described(member):
    """Parameters and fields are written as in a signature: `name` or `name=default`."""
    if not isinstance(member, type):
        return {"positional": _parameters(member), "keywords": _parameters(member, keywords=True)}
    plain_error = issubclass(member, BaseException) and "__init__" not in vars(member)
    fields = dataclasses.fields(member) if dataclasses.is_dataclass(member) else ()
    own = {field.name for field in fields}
    return {
        "positional": [] if plain_error else _parameters(member),
        "keywords": [] if plain_error else _parameters(member, keywords=True),
        "fields": [_field(field) for field in fields],
        "properties": [
            name
            for name in dir(member)
            if name[0] != "_" and name not in own and _is_property(inspect.getattr_static(member, name))
        ],
        "bases": [base.__name__ for base in member.__mro__ if base.__module__ == "builtins"],
    }


def _is_property(attribute):
    return hasattr(attribute, "__get__") and not callable(attribute)


def _parameters(member, keywords=False):
    return [
        str(parameter.replace(annotation=parameter.empty))
        for parameter in inspect.signature(member).parameters.values()
        if (parameter.kind in (parameter.KEYWORD_ONLY, parameter.VAR_KEYWORD)) == keywords
    ]


def _field(field):
    default = field.default if field.default_factory is dataclasses.MISSING else field.default_factory()
    return field.name if default is dataclasses.MISSING else f"{field.name}={default!r}"


def _commands(parser):
    """For each command, its flags by every spelling, and its positional arguments by number."""
    arguments, commands, position = {}, {}, 0
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                commands |= _commands(command)
            continue
        position += not action.option_strings
        for spelling in action.option_strings or [f"argument {position}"]:
            arguments[spelling] = {
                "default": repr(action.default),
                "choices": action.choices and list(action.choices),
                "required": action.required,
                "takes": action.nargs,
                "repeats": isinstance(action, argparse._AppendAction),
            }
    return {parser.prog: arguments} | commands
