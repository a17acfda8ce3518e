"""One PTX instruction as one C++ statement: the integer ones, and the plainest of floating point."""

import re

ARITHMETIC = {"add": "+", "sub": "-", "and": "&", "or": "|", "xor": "^", "mul": "*", "div": "/", "rem": "%"}
COMPARISONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
ROUNDINGS = {"rzi": "trunc", "rmi": "floor", "rpi": "ceil", "rni": "rint"}
SOURCE_LANES = {
    "up": "lane - by",
    "down": "lane + by",
    "bfly": "lane ^ by",
    "idx": "(lane & group) | (by & ~group)",
}


def items(text):
    return [item.strip() for item in re.findall(r"(?:\{[^}]*\}|[^,])+", text)]


def combined(operation, one, other):
    if operation in ("min", "max"):
        return f"({one} {'<' if operation == 'min' else '>'} {other} ? {one} : {other})"
    return other if operation == "exch" else f"{one} {ARITHMETIC[operation]} {other}"


class Instruction:
    def __init__(self, text, bits_in):
        name, operands = re.fullmatch(r"(\S+)\s*(.*)", text, re.S).groups()
        self.text, self.bits_in, self.operands = text, bits_in, items(operands)
        self.opcode, *self.modifiers = name.split(".")
        self.type = self.modifiers[-1] if self.modifiers else ""
        self.is_float = bool(re.fullmatch(r"f\d+", self.type))
        self.width = int(self.type[1:]) if self.type[1:].isdigit() else 0

    def code(self):
        directed = self.is_float and self.opcode != "cvt" and {"rz", "rm", "rp"} & set(self.modifiers)
        translate = getattr(self, f"do_{self.opcode}", self.arithmetic if self.opcode in ARITHMETIC else None)
        self.require(translate and not directed and not {"cc", "sat", "f16"} & set(self.modifiers))
        return translate()

    def require(self, understood):
        if not understood:
            raise NotImplementedError(f"the PTX instruction {self.text}")

    def value(self, position, type=None):
        return f"as<{type or self.type}>({self.bits_in(self.operands[position])})"

    def result(self, expression, type=None):
        return f"{self.bits_in(self.operands[0])} = bits_of<{type or self.type}>({expression})"

    def vector(self, position):
        return [self.bits_in(item) for item in items(self.operands[position].strip("{}"))]

    def pointer(self, position, count=1):
        base, _, offset = self.operands[position][1:-1].partition("+")
        address = f"({self.bits_in(base)} + ({offset or 0}))"
        if "shared" in self.modifiers:
            address = f"(u64)shared_memory + (u32){address}"
        if "param" in self.modifiers:  # the driver would copy it to an aligned place
            return f"{self.type}* at = ({self.type}*){address}"
        return f"{self.type}* at = aligned<{self.type}>({address}, {count})"

    # Control and memory

    def do_ret(self):
        return "return"

    do_exit = do_ret

    def do_trap(self):
        return "__builtin_trap()"

    def do_bra(self):
        return f"goto {self.operands[0].replace('$', '')}"

    def do_ld(self):
        loads = [f"{register} = bits_of(at[{i}])" for i, register in enumerate(self.vector(0))]
        return "; ".join([self.pointer(1, len(loads)), *loads])

    def do_st(self):
        stores = [f"at[{i}] = as<{self.type}>({register})" for i, register in enumerate(self.vector(1))]
        return "; ".join([self.pointer(0, len(stores)), *stores])

    def do_atom(self):
        """Nothing can come between its load and its store: fibers change only at collectives."""
        address, operation = int(self.opcode == "atom"), self.modifiers[-2]
        if operation == "cas":
            new = f"old == {self.value(2)} ? {self.value(3)} : old"
        else:
            self.require(operation in ("add", "and", "or", "xor", "min", "max", "exch"))
            new = combined(operation, "old", self.value(address + 1))
        update = f"{self.pointer(address)}; const auto old = *at; *at = {new}"
        return f"{update}; {self.result('old')}" if address else update

    do_red = do_atom

    def do_mov(self):
        if self.operands[0].startswith("{"):
            width = self.width // len(parts := self.vector(0))
            return "; ".join(f"{part} = (u{width})({self.value(1)} >> {width * i})" for i, part in enumerate(parts))
        if self.operands[1].startswith("{"):
            width = self.width // len(parts := self.vector(1))
            return self.result(" | ".join(f"(u64)(u{width}){part} << {width * i}" for i, part in enumerate(parts)))
        return self.result(self.value(1))

    def do_cvta(self):
        shift = f" {'-' if 'to' in self.modifiers else '+'} (u64)shared_memory"
        return self.result(self.value(1) + (shift if "shared" in self.modifiers else ""))

    def do_cvt(self):
        rounding = "".join(f"__builtin_{ROUNDINGS[name]}" for name in self.modifiers if name in ROUNDINGS)
        return self.result(f"{rounding}({self.value(1)})", self.modifiers[-2])

    # Arithmetic

    def arithmetic(self):
        expression = combined(self.opcode, self.value(1), self.value(2))
        if self.opcode in ("div", "rem") and not self.is_float:
            expression = f"{self.value(2)} ? {expression} : -1"
        return self.result(expression)

    def do_min(self):
        if self.is_float:
            return self.result(f"__builtin_f{self.opcode}({self.value(1)}, {self.value(2)})")
        return self.arithmetic()

    do_max = do_min

    def do_mul(self):
        if self.is_float:
            return self.arithmetic() if self.opcode == "mul" else self.do_fma()
        half, wide = self.modifiers[0], f"{self.type[0]}{2 * self.width}"
        product = f"(({wide}){self.value(1)} * ({wide}){self.value(2)} >> {self.width if half == 'hi' else 0})"
        type = wide if half == "wide" else self.type
        return self.result(product if self.opcode == "mul" else f"{product} + {self.value(3, type)}", type)

    do_mad = do_mul

    def do_fma(self):
        fma = "__builtin_fmaf" if self.width == 32 else "__builtin_fma"
        return self.result(f"{fma}({self.value(1)}, {self.value(2)}, {self.value(3)})")

    def do_neg(self):
        return self.result(f"-{self.value(1)}")

    def do_not(self):
        return self.result(("!" if self.type == "pred" else "~") + self.value(1))

    def do_abs(self):
        return self.result(f"{self.value(1)} < 0 ? -{self.value(1)} : {self.value(1)}")

    def do_shl(self):
        by = self.value(2, "u32")
        return self.result(f"{by} >= {self.width} ? 0 : (u64){self.value(1)} << {by}")

    def do_shr(self):
        return self.result(f"(s128){self.value(1)} >> {combined('min', self.value(2, 'u32'), self.width)}")

    def do_popc(self):
        return self.result(f"__builtin_popcountll({self.value(1)})")

    def do_clz(self):
        return self.result(f"{self.value(1)} ? __builtin_clzll({self.value(1)}) - {64 - self.width} : {self.width}")

    def do_bfe(self):
        self.require(self.type[0] == "u")
        return self.result(f"(u128){self.value(1)} >> {self.value(2, 'u8')} & {self.ones(3)}")

    def do_bfi(self):
        field, inserted = (f"({bits} << {self.value(3, 'u8')})" for bits in (self.ones(4), f"(u128){self.value(1)}"))
        return self.result(f"({self.value(2)} & ~{field}) | ({inserted} & {field})")

    def ones(self, position):
        return f"(((u128)1 << {self.value(position, 'u8')}) - 1)"

    def do_selp(self):
        return self.result(f"{self.value(3, 'pred')} ? {self.value(1)} : {self.value(2)}")

    def do_setp(self):
        relation, one, other = self.modifiers[0], self.value(1), self.value(2)
        self.require(len(self.operands) == 3 and "|" not in self.operands[0])
        unordered = f"__builtin_isunordered({one}, {other})"
        if relation in ("nan", "num"):
            return self.result(unordered if relation == "nan" else f"!{unordered}", "pred")
        self.require(relation[:2] in COMPARISONS)
        test = f"{one} {COMPARISONS[relation[:2]]} {other}"
        if self.is_float:
            test = f"{unordered} || {test}" if relation.endswith("u") else f"!{unordered} && {test}"
        return self.result(test, "pred")

    # Collectives

    def do_bar(self):
        if self.modifiers[0] == "warp":
            return f"simt::sync_warp({self.value(0, 'u32')})"
        self.require(self.modifiers[0] == "sync" and self.operands == ["0"])
        return "simt::sync_block()"

    do_barrier = do_bar

    def do_membar(self):
        """Blocks run one after another."""
        return ""

    do_fence = do_membar

    def do_vote(self):
        self.require(self.modifiers[1] in ("ballot", "any"))
        return self.result(f"simt::ballot({self.value(2, 'u32')}, {self.value(1, 'pred')})")

    def do_shfl(self):
        target, _, found = self.operands[0].partition("|")
        mode = self.modifiers[1]
        return (
            f"const int lane = place.thread % 32, by = {self.value(2)} & 31, "
            f"group = {self.value(3)} >> 8 & 31, "
            f"bound = (lane & group) | ({self.value(3)} & 31 & ~group), source = {SOURCE_LANES[mode]}; "
            f"const bool inside = source {'>=' if mode == 'up' else '<='} bound; "
            f"{self.bits_in(target)} = "
            f"simt::shuffle({self.value(4)}, {self.value(1)}, inside ? source : lane); "
            f"{self.bits_in(found or '_')} = inside"
        )
