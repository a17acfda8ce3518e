"""From NVRTC's PTX to C++, one function for each kernel. Whatever is not understood raises."""

import re

from .instructions import Instruction

DYNAMIC_SHARED_OFFSET = 48 << 10
SPECIAL_REGISTERS = {
    "%tid.x": "place.thread",
    "%ctaid.x": "place.block",
    "%ntid.x": "place.block_size",
    "%nctaid.x": "place.grid_size",
    "%laneid": "(place.thread % 32)",
    "WARP_SZ": "32",
    "_": "ignored",
}
ENTRY = re.compile(r"\.entry\s+([\w$]+)\((.*?)\)[^{]*\{(.*?)\n\}\s*(?=\Z|\.(?:visible|entry|weak|global))", re.S)


def translate(ptx):
    ptx = re.sub(r"//[^\n]*", "", ptx)
    if re.search(r"^\S*\s*\.func", ptx, re.M):
        raise NotImplementedError("a PTX function that is not inlined")
    return "\n".join(['#include "registers.h"', *(Kernel(ptx, *entry).code() for entry in ENTRY.findall(ptx))])


class Kernel:
    def __init__(self, module, name, parameters, body):
        self.name, self.body = name, body
        self.registers, self.declarations = {"ignored"}, []
        self.symbols = dict(SPECIAL_REGISTERS)
        for position, parameter in enumerate(re.findall(r"([\w$]+_param_\d+)", parameters)):
            self.symbols[parameter] = f"(u64)arguments[{position}]"
        for symbol in re.findall(r"\.extern \.shared [^;]*?([\w$]+)\[\];", module):
            self.symbols[symbol] = str(DYNAMIC_SHARED_OFFSET)
        offset = 0
        for bits, symbol, count in re.findall(r"\.shared \.align \d+ \.\D(\d+) ([\w$]+)(?:\[(\d+)\])?;", module):
            if symbol in body and symbol not in self.symbols:
                self.symbols[symbol] = str(offset)
                offset += (int(bits) // 8 * int(count or 1) + 15) // 16 * 16
        for symbol, size in re.findall(r"\.local \.align \d+ \.b8\s+(\w+)\[(\d+)\]", body):
            self.declarations.append(f"alignas(16) char {symbol}[{size}];")
            self.symbols[symbol] = f"(u64){symbol}"
        declared = " ".join(re.findall(r"\.reg\s*\.\w+\s+([^;]+);", body))
        self.register_names = set(re.findall(r"%?[A-Za-z_]\w*", declared))

    def operand(self, text):
        """A C++ expression for its bits."""
        if text in self.symbols:
            return self.symbols[text]
        if text.startswith("!"):
            return f"!{self.operand(text[1:])}"
        if re.fullmatch(r"0[fd][0-9A-F]+", text):
            return f"0x{text[2:]}ull"
        if re.fullmatch(r"-?(\d+|0x[0-9a-fA-F]+)U?", text):
            return f"(u64){text.rstrip('U')}ull"
        if not {text, text.rstrip("0123456789")} & self.register_names:
            raise NotImplementedError(f"the PTX operand {text}")
        self.registers.add(register := text.replace("%", "percent_") + "_")
        return register

    def statements(self):
        # Inline assembly comes in braces. Its registers can as well be the kernel's.
        flat = re.sub(r"(?m)^\s*[{}]\s*$|^\s*\{(?=\s*\.reg)|(?<=;)\s*\}", "", self.body)
        for statement in map(str.strip, flat.replace(":\n", ":;").split(";")):
            if statement.endswith(":"):
                yield statement.replace("$", "") + ";"
            elif statement and not statement.startswith("."):
                guard, instruction = re.fullmatch(r"(?:@(\S+)\s+)?(.*)", statement, re.S).groups()
                condition = f"if ({self.operand(guard)}) " if guard else ""
                yield f"{condition}{{ {Instruction(instruction, self.operand).code()}; }}"

    def code(self):
        statements = "\n".join(self.statements())
        cooperates = bool(re.search(r"\b(bar|barrier|shfl|vote)\.", self.body))
        return f"""
static void run_{self.name}(void** arguments) {{
const simt::Place place = simt::place();
u64 {", ".join(f"{register} = 0" for register in sorted(self.registers))};
{"".join(self.declarations)}
{statements}
}}
extern "C" void launch_{self.name}(unsigned grid, unsigned block, void** arguments) {{
  simt::launch(run_{self.name}, {int(cooperates)}, grid, block, arguments);
}}"""
