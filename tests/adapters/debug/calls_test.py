"""Each calling convention, against what GCC makes of calls_firmware.cpp."""

import subprocess
from pathlib import Path

from images import emulated
from support import Run, contains, main, ramp

ARM = ["arm-none-eabi-gcc", "-Wno-psabi"]
RISCV = ["riscv64-unknown-elf-gcc", "-misa-spec=2.2"]
M4, A9 = [*ARM, "-mcpu=cortex-m4"], [*ARM, "-mcpu=cortex-a9"]
MEMORY = {"stm32f4": (0x08000000, 0x20000000), "zynq7000": (0x100000, 0x200000), "riscv32": (0x80000000, 0x80080000)}
NEGATED = {"value": "y", "scale": -1}
OUT = {"write": {"out": "y"}}
HOOKS = {
    "take": {"takes_sample": True, "returns": "y"}, "as_double": {"returns": "y"}, "as_char": {"returns": NEGATED},
    "as_long": {"returns": {"value": "y", "scale": 2**33}}, "as_floats": {"returns": [7, 8, "y"]},
    "as_doubles": {"returns": [7, "y"]}, "as_mixed": {"returns": ["y", {"value": "y", "scale": 2}]},
    "as_shorts": {"returns": [-7, NEGATED]}, "as_union": {"returns": [7, "y"]}, "as_copied": {"returns": "y"} | OUT,
    "after_wide": OUT, "after_structs": OUT, "after_full_fpu": OUT, "in_struct": {"write": {"view.data[axis]": "y"}},
    "variadic": {"returns": "y"} | OUT, "in_bits": {"write": {"(*flags).value": NEGATED, "optional": "y"}},
    "sensors::Imu::read(float&)": OUT,
    "Imu::read(int *)": {"write": {"*out": "y", "this->inherited": "y", "this->grid[0][1]": "y"}},
}
OUTPUTS = ["x", *(f"result{i}" for i in range(1, 21))]


def scenario(hooks=HOOKS):
    link = {"hooks": [{"function": name} | keys for name, keys in hooks.items()], "read": {"results::values": OUTPUTS},
            "timeout_s": 20, "connect_timeout_s": 20}
    made = ramp(link, duration_s=0.04, estimator={"type": "external", "outputs": OUTPUTS, "parameters": {"value": 0}})
    made["plant"]["x0"] = [3, 2]
    return made


def build(board, compiler):
    code, data = MEMORY[board]
    Path("image.ld").write_text(f"ENTRY(start) SECTIONS {{ .text {code} : {{ *(.vectors) *(.text* .*rodata*) }} "
                                f".bss {data} : {{ *(.bss* .sbss*) }} /DISCARD/ : {{ *(.ARM.exidx*) }} }}", "utf-8")
    subprocess.run([*compiler, "-g", "-fno-exceptions", "-fno-rtti", "-nostdlib", "-T", "image.ld",
                    Path(__file__).with_name("calls_firmware.cpp"), "-lgcc", "-o", "calls.elf"], check=True)
    return emulated("calls.elf", board)


def check(board, *compiler):
    finished = Run(scenario(), "symbols", build(board, compiler))
    wrong = {name: column for name in OUTPUTS if (column := finished.column("estimate." + name)) != [3, 5, 7, 9]}
    assert not wrong, (compiler, wrong)


def test_cortex_m():
    check("stm32f4", *M4, "-O2", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16")
    check("stm32f4", *M4, "-O0", "-mfloat-abi=soft", "-gdwarf-2")
    for name, status, words in [("Setting<float>::value", 0, "PASS"), ("Setting::value", 0, "PASS"),
                                ("shared.inherited", 2, "virtual base")]:
        setting = ["--set", f"estimator.parameters.{name}=0"]
        contains(Run(scenario(), "symbols", emulated("calls.elf"), options=setting, status=status).text, words)
    overloaded = scenario({"take": HOOKS["take"], "read": {}})
    contains(Run(overloaded, "symbols", emulated("calls.elf"), status=2).text,
             "sensors::Imu::read(float&); sensors::Imu::read(int*)")


def test_cortex_a():
    check("zynq7000", *A9, "-O2", "-marm", "-mfloat-abi=hard", "-mfpu=vfpv3")
    check("zynq7000", *A9, "-Os", "-mthumb", "-mfloat-abi=softfp", "-mfpu=vfpv3")


def test_risc_v():
    check("riscv32", *RISCV, "-O2", "-march=rv32imac", "-mabi=ilp32")
    check("riscv32", *RISCV, "-O2", "-march=rv32imafc", "-mabi=ilp32f")
    check("riscv32", *RISCV, "-O0", "-march=rv32imafdc", "-mabi=ilp32d")


main(globals())
