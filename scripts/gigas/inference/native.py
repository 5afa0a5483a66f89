"""Run a CasADi log density as machine code, several times faster than CasADi's interpreter and with the same bits.

Each of its instructions becomes a line or two of LLVM IR, which llvmlite compiles in memory. No C compiler is needed.
Nothing is optimised: that would cost more than it saves, and could change a result's last digit.
"""

import ctypes
import logging
import struct
from collections.abc import Iterator
from typing import Any

import casadi as ca

_UNARY_CALLS = {
    ca.OP_EXP: "exp",
    ca.OP_EXPM1: "expm1",
    ca.OP_LOG: "log",
    ca.OP_LOG1P: "log1p",
    ca.OP_TANH: "tanh",
    ca.OP_SQRT: "llvm.sqrt.f64",
    ca.OP_FABS: "llvm.fabs.f64",
}
_BINARY_CALLS = {
    ca.OP_POW: "pow",
    ca.OP_CONSTPOW: "pow",
    ca.OP_FMAX: "fmax",
    ca.OP_FMIN: "fmin",
    ca.OP_COPYSIGN: "copysign",
}
_TESTS = {ca.OP_LT: "olt double {a}, {b}", ca.OP_LE: "ole double {a}, {b}", ca.OP_NOT: "oeq double {a}, 0.0"}
_CODE = {
    ca.OP_ADD: "{v} = fadd double {a}, {b}",
    ca.OP_SUB: "{v} = fsub double {a}, {b}",
    ca.OP_MUL: "{v} = fmul double {a}, {b}",
    ca.OP_DIV: "{v} = fdiv double {a}, {b}",
    ca.OP_NEG: "{v} = fneg double {a}",
    ca.OP_SQ: "{v} = fmul double {a}, {a}",
    ca.OP_TWICE: "{v} = fadd double {a}, {a}",
    ca.OP_INV: "{v} = fdiv double 1.0, {a}",
    ca.OP_IF_ELSE_ZERO: "{v}.if = fcmp une double {a}, 0.0\n{v} = select i1 {v}.if, double {b}, double 0.0",
    ca.OP_SIGN: "{v}.if = fcmp one double {a}, 0.0\n{v}.one = call double @copysign(double 1.0, double {a})\n"
    "{v} = select i1 {v}.if, double {v}.one, double {a}",
    **{op: f"{{v}} = call double @{name}(double {{a}})" for op, name in _UNARY_CALLS.items()},
    **{op: f"{{v}} = call double @{name}(double {{a}}, double {{b}})" for op, name in _BINARY_CALLS.items()},
    **{op: f"{{v}}.if = fcmp {test}\n{{v}} = uitofp i1 {{v}}.if to double" for op, test in _TESTS.items()},
}
_BLOCK = 1000
"""Instructions in a block. LLVM's time grows faster than a block's length."""

# nutpie's calling convention for a log density. It takes a result of 1, for a sum that is not finite, as a divergence.
_LOG_DENSITY = """
define i32 @log_density(i64 %size, ptr %point, ptr %gradient, ptr %value, ptr %unused) {
start:
  call void @run(ptr %point, ptr %value, ptr %gradient)
  %first = load double, ptr %value
  br label %adding
adding:
  %place = phi i64 [0, %start], [%next, %adding]
  %before = phi double [%first, %start], [%sum, %adding]
  %at = getelementptr double, ptr %gradient, i64 %place
  %slope = load double, ptr %at
  %sum = fadd double %before, %slope
  %next = add i64 %place, 1
  %more = icmp ult i64 %next, %size
  br i1 %more, label %adding, label %end
end:
  %zero = fsub double %sum, %sum
  %failed = fcmp uno double %zero, %zero
  %result = zext i1 %failed to i32
  ret i32 %result
}
define i32 @nothing(i64 %size, i64 %count, ptr %point, ptr %values, ptr %unused) {
  ret i32 0
}
"""


def compile_density(density: ca.Function) -> Any | None:
    """An LLVM engine, which owns the code of `log_density` and `nothing`. None where machine code cannot run.

    `density` takes a point, and gives the log density and its gradient.
    """
    try:
        return _compile("\n".join([*_lines(density), _LOG_DENSITY]))
    except (ImportError, OSError, RuntimeError) as error:
        logging.getLogger("gigas").warning("Sampling is slower, as machine code cannot be used here (%s).", error)
        return None


def _compile(code: str) -> Any:
    from llvmlite import binding as llvm  # loading it is among the things that can fail

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    llvm.check_jit_execution()
    # LLVM ends the process if it cannot find a function, so find them all first.
    library = ctypes.CDLL("ucrtbase" if hasattr(ctypes, "windll") else None)
    for name in (*_UNARY_CALLS.values(), *_BINARY_CALLS.values()):
        if not name.startswith("llvm."):
            if not hasattr(library, name):
                raise OSError(f"the C library has no {name}")
            llvm.add_symbol(name, ctypes.cast(getattr(library, name), ctypes.c_void_p).value)
    machine = llvm.Target.from_default_triple().create_target_machine(opt=0, jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(code), machine)
    engine.finalize_object()
    return engine


def _lines(function: ca.Function) -> Iterator[str]:
    """Raises RuntimeError at an instruction that gigas's models do not use. The interpreter then runs the function."""
    yield from (f"declare double @{name}(double)" for name in _UNARY_CALLS.values())
    yield from (f"declare double @{name}(double, double)" for name in set(_BINARY_CALLS.values()))
    yield "define void @run(ptr %point, ptr %out0, ptr %out1) {"
    held: dict[int, str] = {}  # the value in each of CasADi's registers
    for k in range(function.n_instructions()):
        op, v = function.instruction_id(k), f"%v{k}"
        sources, target = function.instruction_input(k), function.instruction_output(k)
        if k % _BLOCK == _BLOCK - 1:
            yield f"br label %block{k}\nblock{k}:"
        if op == ca.OP_OUTPUT:
            yield f"{v} = getelementptr double, ptr %out{target[0]}, i64 {target[1]}"
            yield f"store double {held[sources[0]]}, ptr {v}"
            continue
        if op == ca.OP_CONST:
            v = "0x" + struct.pack(">d", function.instruction_constant(k)).hex()
        elif op == ca.OP_INPUT:
            yield f"{v}.at = getelementptr double, ptr %point, i64 {sources[1]}\n{v} = load double, ptr {v}.at"
        elif op in _CODE:
            yield _CODE[op].format(v=v, a=held[sources[0]], b=held[sources[-1]])
        else:
            raise RuntimeError(f"CasADi's instruction {op} has no translation")
        held[target[0]] = v
    yield "ret void\n}"
