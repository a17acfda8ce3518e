"""The public names, arguments and flags, and `greedy`'s answers, as data that a later release is held against."""

import hashlib
import inspect
import itertools
import json
from importlib import import_module

import numpy as np

import gpuruling as gr


def signature_of(function):
    parameters = inspect.signature(function).parameters.values()
    return [f"{p.name} {p.kind.name} {'' if p.default is p.empty else repr(p.default)}".strip() for p in parameters]


def names():
    """For each public name, its arguments in order, or nothing."""
    found = {}
    for prefix, module in ("", gr), ("models.", gr.models):
        for name in module.__all__:
            value = getattr(module, name)
            is_made_by_users = inspect.isfunction(value) or name in ("EdgeStream", "Verdict") or prefix
            found[prefix + name] = signature_of(value) if is_made_by_users else []
            if inspect.isclass(value) and issubclass(value, Exception):
                found[prefix + name] = [base.__name__ for base in value.__mro__[1:]]
            elif inspect.isclass(value):
                for part, member in inspect.getmembers(value):
                    if not part.startswith("_"):
                        is_method = inspect.isfunction(member) or inspect.ismethod(member)
                        found[f"{prefix}{name}.{part}"] = signature_of(member) if is_method else []
    return found


def flags():
    """For each spelling of each command's options: how many values it takes."""
    commands = import_module("gpuruling.cli.commands").app.commands
    return {
        f"{name} {spelling}": 0 if option.is_flag else option.nargs
        for name, command in commands.items()
        for option in command.params
        for spelling in [*option.opts, *option.secondary_opts]
        if spelling.startswith("-")
    }


def answers():
    ends = (np.arange(6000, dtype=np.uint64) ** np.uint64(3) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(40)) % 900
    rows = ends.reshape(-1, 2).tolist()
    spellings = {
        "dense": lambda v: v,
        "hashed": lambda v: v * 0x9E3779B97F4A7C15 % 2**64,
        "negative": lambda v: -v * 2**40,
        "text": lambda v: f"é{v}",
        "bytes": lambda v: v.to_bytes(2),
        "tuples": lambda v: (f"it's é{v % 7}", v - 9),
    }
    found = {}
    for (kind, spell), alpha, seed in itertools.product(spellings.items(), (2, 3), (0, -1, 2**70)):
        pairs = [(spell(u), spell(v)) for u, v in rows]
        ranked = {"priority": {spell(v): v % 5 / 4 for v, _ in rows[:500]}, "include": [pairs[0][0]]}
        choices = {order: {"order": order} for order in ("random", "label", "low_degree", "high_degree")}
        for name, options in (choices | {"priority": ranked} if seed == 0 else {"random": {}}).items():
            members = list(gr.ruling_set(pairs, alpha - 1, alpha=alpha, seed=seed, **options))
            found[f"{kind} {alpha} {seed} {name}"] = hashlib.sha256(repr(members).encode()).hexdigest()[:16]
    return found


if __name__ == "__main__":
    parts = {"names": names(), "flags": flags(), "answers": answers()}
    lines = (",\n".join(f"{json.dumps(key)}: {json.dumps(part[key])}" for key in part) for part in parts.values())
    print("{" + ",\n".join(f'"{title}": {{\n{text}\n}}' for title, text in zip(parts, lines, strict=True)) + "}")
