"""Runs hil_board_init of each reference image under Unicorn, against a model of the chip's registers.

QEMU has no clock tree and no pins, so this is the only check of them. The limits are those of ST's device headers and
HAL, and of Xilinx's UG585. Argument: the folder of the images.
"""

import subprocess
import sys
from collections import defaultdict
from pathlib import Path

from unicorn import UC_ARCH_ARM, UC_MODE_THUMB, Uc, arm_const

MHZ = 1_000_000
BAUD = 115200


class Chip:
    def __init__(self, image, cpu, code, ram, peripherals):
        self.registers = defaultdict(int, self.RESET)
        self.core = Uc(UC_ARCH_ARM, UC_MODE_THUMB)
        self.core.ctl_set_cpu_model(cpu)
        for start in code, ram:
            self.core.mem_map(start, 4 << 20)
        self.core.mem_write(code, image.with_suffix(".bin").read_bytes())
        self.stack, self.end = ram + 4096, ram
        for start in peripherals:
            self.core.mmio_map(start, 0x1000_0000, lambda _, offset, __, base: self.read(base + offset), start,
                               lambda _, offset, __, value, base: self.write(base + offset, value), start)
        lines = subprocess.check_output(["arm-none-eabi-nm", image], text=True).splitlines()
        self.symbols = {line.split()[2]: int(line.split()[0], 16) for line in lines if len(line.split()) == 3}
        self.mistakes = []

    def call(self, function):
        self.core.reg_write(arm_const.UC_ARM_REG_SP, self.stack)
        self.core.reg_write(arm_const.UC_ARM_REG_LR, self.end | 1)
        self.core.emu_start(self.symbols[function] | 1, self.end, count=5_000_000)
        assert self.core.reg_read(arm_const.UC_ARM_REG_PC) == self.end, f"{function} hangs"
        assert not self.mistakes, self.mistakes
        return self.core.reg_read(arm_const.UC_ARM_REG_R0)

    def field(self, address, shift, bits):
        return self.registers[address] >> shift & (1 << bits) - 1

    def read(self, address):
        return self.registers[address]

    def write(self, address, value):
        self.registers[address] = value


CR, PLLCFGR, CFGR, AHB1ENR, APB1ENR, APB2ENR = (0x40023800 + offset for offset in (0, 4, 8, 0x30, 0x40, 0x44))
ACR, PWR_CR, PWR_CSR = 0x40023C00, 0x40007000, 0x40007004
# Base, interrupt, the bus's enable register and bit, and the pins' function.
USARTS = {1: (0x40011000, 37, APB2ENR, 4, 7), 2: (0x40004400, 38, APB1ENR, 17, 7), 3: (0x40004800, 39, APB1ENR, 18, 7)}
# In MHz: the highest core clock for each value of VOS without over-drive, APB1, APB2, and what each wait state allows.
F401 = ({1: 60, 2: 84}, 42, 84, (30, 60, 84))
F411 = ({1: 64, 2: 84, 3: 100}, 50, 100, (30, 64, 90, 100))
F407 = ({0: 144, 1: 168}, 42, 84, (30, 60, 90, 120, 150, 168))
F446 = ({1: 120, 2: 144, 3: 168}, 45, 90, (30, 60, 90, 120, 150, 180))


class Stm32(Chip):
    RESET = {CR: 0x83, PLLCFGR: 0x24003010, 0x40020000: 0xA8000000, 0x40020400: 0x280}

    def __init__(self, image, limits, oscillator):
        super().__init__(image, arm_const.UC_CPU_ARM_CORTEX_A15, 0x08000000, 0x20000000, (0x40000000, 0xE0000000))
        self.limits, self.oscillator = limits, oscillator

    def write(self, address, value):
        if self.field(CR, 24, 1) and address in (PLLCFGR, PWR_CR):
            self.mistakes.append("a setting changed while the PLL ran")
        if address == PWR_CR and not self.field(APB1ENR, 28, 1):
            return
        if address == CR:
            has_started = value >> 16 & 1 and self.oscillator == ("signal" if value >> 18 & 1 else "crystal")
            value = value & ~(1 << 1 | 1 << 17 | 1 << 25) | (value & 1) << 1 | has_started << 17 | (value >> 24 & 1) << 25
            self.registers[PWR_CSR] = (value >> 24 & 1) << 14
        if address == CFGR:
            value = value & ~0xC | (value & 3) << 2
        super().write(address, value)
        if self.field(CFGR, 0, 2) == 2:
            self.mistakes += [name for name, holds in self.limits_kept().items() if not holds]

    def clocks(self):
        m, n, p, q = (self.field(PLLCFGR, *place) for place in ((0, 6), (6, 9), (16, 2), (24, 4)))
        source = 8 * self.field(CR, 17, 1) if self.field(PLLCFGR, 22, 1) else 16
        core = source / m * n / (2 * p + 2)
        apb1, apb2 = (core / 2 ** max(0, self.field(CFGR, shift, 3) - 3) for shift in (10, 13))
        return {"input": source / m, "n": n, "vco": source / m * n, "usb": source / m * n / q, "core": core, APB1ENR: apb1, APB2ENR: apb2}

    def limits_kept(self):
        mhz = self.clocks()
        by_scale, apb1, apb2, by_wait_states = self.limits
        return {"PLL input": 0.95 <= mhz["input"] <= 2.1, "PLL factor": 192 <= mhz["n"] <= 432, "VCO": 192 <= mhz["vco"] <= 432,
                "USB": mhz["usb"] <= 48, "voltage scale": mhz["core"] <= by_scale.get(self.field(PWR_CR, 14, 2), 0),
                "APB1": mhz[APB1ENR] <= apb1, "APB2": mhz[APB2ENR] <= apb2,
                "wait states": mhz["core"] <= by_wait_states[self.field(ACR, 0, 4)]}


def check_stm32(image, limits, core_mhz, fitted, usart, port, pins):
    base, interrupt, bus, enable_bit, function = USARTS[usart]
    gpio = 0x40020000 + 0x400 * "ABCD".index(port)
    for oscillator in {fitted, None}:
        chip = Stm32(image, limits, oscillator)
        # The second start finds the clocks running, as after a debugger's or a boot loader's jump.
        for _ in range(2):
            chip.call("hil_board_init")
        assert chip.field(CFGR, 0, 2) == 2 and chip.field(PLLCFGR, 22, 1) == (oscillator is not None)
        assert chip.clocks()["core"] == core_mhz == chip.call("hil_board_clock_hz") / MHZ
        assert abs(chip.clocks()[bus] * MHZ / chip.registers[base + 8] / BAUD - 1) < 0.005
        assert chip.registers[base + 12] == 0x202C and chip.field(bus, enable_bit, 1)
        assert chip.field(0xE000E100 + 4 * (interrupt // 32), interrupt % 32, 1)
        vector = int.from_bytes(chip.core.mem_read(0x08000040 + 4 * interrupt, 4), "little")
        assert vector == chip.symbols["on_uart"] | 1
        for pin in pins:
            assert chip.field(gpio, 2 * pin, 2) == 2 and chip.field(gpio + 0x20 + 4 * (pin // 8), 4 * (pin % 8), 4) == function
        assert chip.field(AHB1ENR, "ABCD".index(port), 1)
        assert chip.field(0x40020000, 26, 4) == 0b1010 and chip.field(0xE0042004, 0, 1), "a debugger cannot attach"


class Zynq(Chip):
    RESET = {0xF8F01C0C: 0xFFFFFFFF, 0xF8F01C14: 0xFFFFFFFF}

    def write(self, address, value):
        has_finished = address == 0xF8F0277C
        super().write(address, value & ~3 if address in (0xE0000000, 0xE0001000) else 0 if has_finished else value)


def check_zynq(image, crystal_mhz, arm_factor, uart, ddr_mib):
    base, interrupt = ((0xE0000000, 59), (0xE0001000, 82))[uart]
    for uart_mhz in 50, 100:
        chip = Zynq(image, arm_const.UC_CPU_ARM_CORTEX_A9, 0x00100000, 0x00A00000, (0xE0000000, 0xF0000000))
        # As a first-stage boot loader leaves them, with the IO PLL at 1 GHz.
        chip.registers |= {0xF8000100: arm_factor << 12, 0xF8000108: round(1000 / crystal_mhz) << 12,
                           0xF8000120: 0x1F000200, 0xF8000154: 1000 // uart_mhz << 8 | 3}
        chip.call("hil_board_init")
        generator, divider = chip.registers[base + 0x18], chip.registers[base + 0x34]
        assert 2 <= generator <= 65535 and 4 <= divider <= 255
        assert abs(uart_mhz * MHZ / (generator * (divider + 1)) / BAUD - 1) < 0.005
        assert abs(chip.call("hil_board_clock_hz") / MHZ - crystal_mhz * arm_factor / 4) < 0.001
        assert chip.registers[0xF8F01100 + 4 * (interrupt // 32)] == 1 << interrupt % 32
        assert not chip.field(0xF8F01C00 + 4 * (interrupt // 16), 2 * (interrupt % 16) + 1, 1), "the UART's interrupt is a level"
        assert chip.symbols["hil_ddr_mib"] == ddr_mib


BOARDS = {
    "stm32f4": (check_stm32, F407, 168, None, 1, "B", (6, 7)),
    "nucleo_f401re": (check_stm32, F401, 84, "signal", 2, "A", (2, 3)),
    "nucleo_f411re": (check_stm32, F411, 100, "signal", 2, "A", (2, 3)),
    "nucleo_f446re": (check_stm32, F446, 168, "signal", 2, "A", (2, 3)),
    "nucleo_f429zi": (check_stm32, F446, 168, "signal", 3, "D", (8, 9)),
    "stm32f4_discovery": (check_stm32, F407, 168, "crystal", 2, "A", (2, 3)),
    "zynq7000": (check_zynq, 100 / 3, 40, 1, 1024),
    "zedboard": (check_zynq, 100 / 3, 40, 1, 512),
    "zybo": (check_zynq, 50, 26, 1, 512),
    "zybo_z7": (check_zynq, 100 / 3, 40, 1, 1024),
    "pynq_z1": (check_zynq, 50, 26, 0, 512),
    "pynq_z2": (check_zynq, 50, 26, 0, 512),
}

if __name__ == "__main__":
    for name, (check, *facts) in BOARDS.items():
        print(name, flush=True)
        check(Path(sys.argv[1], f"{name}.elf"), *facts)
