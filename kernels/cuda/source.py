"""The text of the CUDA module, and what the host reads from it so that nothing is stated twice."""

from __future__ import annotations

import functools
import re
from pathlib import Path

# The second lets generic lambdas be device code. With the third, products round as on the host.
OPTIONS = ("--std=c++17", "--device-as-default-execution-space", "--fmad=false")
TOPICS = Path(__file__).parent.with_name("each")


@functools.cache
def module_text(topic: str = "") -> str:
    """With its headers pasted in: CuPy's cache of compiled kernels sees only the text that it is given."""
    seen: set[Path] = set()

    def pasted(path: Path) -> str:
        if path in seen:
            return ""
        seen.add(path)
        text = path.read_text(encoding="ascii").replace("#pragma once", "")
        return re.sub(r'#include "(.+)"', lambda match: pasted((path.parent / match[1]).resolve()), text)

    if not topic:
        return pasted(Path(__file__).with_name("module.cu"))
    text = pasted(Path(__file__).with_name("teams.cuh").resolve()) + pasted(TOPICS / f"{topic}.cpp")
    for name, parameters in re.findall(r"^GR_EACH\((\w+),\s+([^)]*)\)", text, re.MULTILINE):
        names = ", ".join(re.findall(r"(\w+)(?:,|$)", parameters))
        work = f"for_each({{}}, items, [&](i64 i) {{ {name}_item(i, {names}); }});"
        text += f"namespace gr::cuda {{\nGR_KERNEL {name}(i64 n, i64 items, {parameters}) {{ {work} }}\n}}\n"
    return text


@functools.cache
def signatures(topic: str = "") -> dict[str, list[tuple[str, str]]]:
    """Each kernel's parameters, as (type, name)."""
    return {
        kernel: re.findall(r"([\w<> ]+?) (\w+)(?:, |$)", " ".join(parameters.replace("const ", "").split()))
        for kernel, parameters in re.findall(r"^GR_KERNEL (\w+)\(([^)]*)\)", module_text(topic), re.MULTILINE)
    }


@functools.cache
def constant(name: str) -> int:
    (value,) = re.findall(rf"constexpr \w+ {name} = (\d+);", module_text())
    return int(value)
