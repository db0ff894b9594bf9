"""What a program can rely on: the public names, the commands and their flags, and the names of measures."""

import dataclasses
import inspect
import pkgutil
from importlib import import_module

import typer

import stancekit
from stancekit.cli.app import build_app
from stancekit.model import catalogue


def commands(command=None, path="stancekit"):
    """Each command's flags, by its full name."""
    command = command or typer.main.get_command(build_app())
    flags = [flag for each in command.params for flag in each.opts + each.secondary_opts if flag.startswith("-")]
    found = {path: sorted(flags)}
    for name, child in getattr(command, "commands", {}).items():
        found |= commands(child, f"{path} {name}")
    return found


def python_names():
    """A function's arguments, their places and which may be left out, or a class's attributes."""
    found = {}
    for name in stancekit.__all__:
        thing = getattr(stancekit, name)
        if inspect.isfunction(thing):
            arguments = inspect.signature(thing).parameters
            found[name] = list(arguments)
            found[name] += [
                f"{each.name} at {place}"
                for place, each in enumerate(arguments.values())
                if each.kind < each.KEYWORD_ONLY
            ]
            found[name] += [f"{each.name} optional" for each in arguments.values() if each.default is not each.empty]
        elif inspect.isclass(thing):
            fields = [each.name for each in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
            found[name] = sorted({each for each in (*fields, *vars(thing)) if not each.startswith("_")})
        else:
            found[name] = []
    return found


def measures():
    found = {}
    for module in pkgutil.iter_modules(catalogue.__path__):
        things = vars(import_module(f"{catalogue.__name__}.{module.name}")).values()
        sections = [each for thing in things for each in (thing if isinstance(thing, tuple) else [thing])]
        if names := {one.name for each in sections if isinstance(each, catalogue.Section) for one in each.measures}:
            found[module.name] = sorted(names)
    return found


def interface():
    """Each name as one line of text."""
    parts = {"command": commands(), "python": python_names(), "measures": measures()}
    return [
        line
        for part, owners in parts.items()
        for owner, names in owners.items()
        for line in (f"{part} {owner}", *(f"{part} {owner}: {name}" for name in names))
    ]


if __name__ == "__main__":
    print("\n".join(interface()))
