"""Compiling for the host processor."""

import ctypes
from collections.abc import Hashable, Mapping
from functools import cache

from llvmlite import binding

from ruledsl.engine.machine.code import ENTRY_POINT, Code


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


class Kernel:
    """Compiled code. A call releases the GIL, and any number of threads may call at once."""

    def __init__(self, code: Code, optimise: bool) -> None:
        """Code that is tight as written skips the optimiser, whose time a short job would feel."""
        features = _host_features()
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
        signature = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p)
        self._function = signature(self._engine.get_function_address(ENTRY_POINT))
        self._keys = list(code.arguments)

    def __call__(self, arguments: Mapping[Hashable, int]) -> int:
        words = (ctypes.c_int64 * len(self._keys))(*[arguments[key] for key in self._keys])
        return int(self._function(words))
