"""List what is public in the `suc` on the path: `python -P tests/surface.py` wrote `surface_0_1.txt` from 0.1.0."""

import inspect

from typer.main import get_command

import suc
from suc.cli.main import app


def arguments(function):
    """An argument that can be given by position carries its position, and one with a default ends with `?`."""
    for place, (name, argument) in enumerate(inspect.signature(function).parameters.items()):
        if argument.kind is argument.VAR_KEYWORD:
            yield "**?"
            continue
        position = "" if argument.kind is argument.KEYWORD_ONLY else f"{place}:"
        yield f"{position}{name}{'' if argument.default is argument.empty else '?'}"


def flags(command):
    for place, one in enumerate(command.params):
        names = [*one.opts, *one.secondary_opts] if one.param_type_name == "option" else [f"{place}:ARGUMENT"]
        yield from (name + ("" if one.required else "?") for name in names)


def surface():
    found = {}
    for module in (suc, suc.plot):
        for name in module.__all__:
            value = getattr(module, name)
            found[f"{module.__name__}.{name}"] = list(arguments(value)) if inspect.isfunction(value) else []
    verdict = inspect.signature(suc.verify).return_annotation
    found["suc.verify()"] = sorted(f"{name}?" for name in {*dir(verdict), *verdict.__annotations__} if name[0] != "_")
    group = get_command(app)
    return (
        found | {"suc": list(flags(group))} | {f"suc {name}": list(flags(one)) for name, one in group.commands.items()}
    )


if __name__ == "__main__":
    for name, parts in surface().items():
        print(name, "|", *parts)
