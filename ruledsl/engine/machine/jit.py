"""Compiling for the host processor."""

import ctypes
from array import array
from collections.abc import Hashable, Mapping
from functools import cache

from llvmlite import binding, ir

from ruledsl.engine.machine.code import WORD, WORD_BYTES, Code


@cache
def _host_features() -> str:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    try:
        return str(binding.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM cannot list them on every system; the processor's name then implies them
        return ""


def host_lanes() -> int:
    return 16 if "+avx512f" in _host_features().split(",") else 8


def _repeater(code: Code) -> str:
    """Add a function that calls the code on each array of arguments up to the last, and give its name."""
    code.function.attributes.add("noinline")
    function = ir.Function(code.module, ir.FunctionType(WORD, [WORD, WORD]), "repeat")
    (first, last), (entry, body, after) = function.args, (function.append_basic_block() for _ in range(3))
    ir.IRBuilder(entry).branch(body)
    builder = ir.IRBuilder(body)
    words = builder.phi(WORD)
    status = builder.call(code.function, [words])
    words.add_incoming(first, entry)
    words.add_incoming(builder.add(words, WORD(WORD_BYTES * len(code.arguments))), body)
    builder.cbranch(builder.icmp_unsigned("<", words, last), body, after)
    ir.IRBuilder(after).ret(status)
    return str(function.name)


class Kernel:
    """Compiled code. A call releases the GIL, and any number of threads may call at once."""

    def __init__(self, code: Code, optimise: bool) -> None:
        """Code that is tight as written skips the optimiser, whose time a short job would feel."""
        features, name = _host_features(), _repeater(code)
        target = binding.Target.from_triple(binding.get_process_triple())
        machine = target.create_target_machine(binding.get_host_cpu_name(), features, opt=2, jit=True)
        code.module.triple, code.module.data_layout = machine.triple, str(machine.target_data)
        module = binding.parse_assembly(str(code.module))
        module.verify()
        tuning = binding.create_pipeline_tuning_options(speed_level=2)
        tuning.loop_unrolling = tuning.loop_vectorization = tuning.loop_interleaving = False
        builder = binding.create_pass_builder(machine, tuning)
        if optimise:
            passes = builder.getModulePassManager()
        else:
            passes = binding.create_new_module_pass_manager()
            passes.add_sroa_pass()
        passes.run(module, builder)
        self._engine = binding.create_mcjit_compiler(module, machine)  # owns the machine code
        self._engine.finalize_object()
        signature = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_void_p)
        self._function = signature(self._engine.get_function_address(name))
        self._keys = list(code.arguments)

    def __call__(self, *calls: Mapping[Hashable, int]) -> int:
        """Run once for each set of arguments, with no wait for the GIL between. The result is the last's."""
        words = array("q", [arguments[key] for arguments in calls for key in self._keys])
        first, _ = words.buffer_info()
        return int(self._function(first, first + (len(words) - len(self._keys)) * WORD_BYTES))
