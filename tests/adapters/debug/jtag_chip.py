"""An STM32F405 behind OpenOCD's remote_bitbang driver: its JTAG port, debug logic and flash, on Unicorn's Cortex-M4.

It follows ARM's ADIv5 and ARMv7-M manuals, and ST's RM0090. It has no timers, and no exception but the hard fault.
"""

import struct

import unicorn
from unicorn import arm_const as arm

FLASH, RAM, SECTOR = 0x08000000, 0x20000000, 0x4000
DHCSR, DCRSR, DCRDR, DEMCR, DFSR, AIRCR, CFSR = 0xE000EDF0, 0xE000EDF4, 0xE000EDF8, 0xE000EDFC, 0xE000ED30, 0xE000ED0C, 0xE000ED28
FP_CTRL, FP_COMP, FLASH_KEYR, FLASH_CR = 0xE0002000, 0xE0002008, 0x40023C04, 0x40023C10
CONSTANTS = {0xE000ED00: 0x410FC241, 0xE000EF40: 0x10110021, 0xE000EF44: 0x11000011,  # CPUID, and the FPU's features.
             0xE0042000: 0x10006413, 0x1FFF7A20: 1024 << 16, 0x40023C0C: 0, 0x40023C14: 0x0FFFAAED, 0xE0001000: 0}
REGISTERS = ({i: getattr(arm, f"UC_ARM_REG_R{i}") for i in range(13)} | {64 + i: arm.UC_ARM_REG_S0 + i for i in range(32)} |
             {13: arm.UC_ARM_REG_SP, 14: arm.UC_ARM_REG_LR, 15: arm.UC_ARM_REG_PC, 16: arm.UC_ARM_REG_XPSR,
              17: arm.UC_ARM_REG_SP})

# For each state of a TAP, the next one when TMS is 0 and 1.
TAP = {"reset": ("idle", "reset"), "idle": ("idle", "select dr"),
       "select dr": ("capture dr", "select ir"), "select ir": ("capture ir", "reset")}
for path in ("dr", "ir"):
    for state, following in {"capture": ("shift", "exit1"), "shift": ("shift", "exit1"), "exit1": ("pause", "update"),
                             "pause": ("pause", "exit2"), "exit2": ("shift", "update")}.items():
        TAP[f"{state} {path}"] = tuple(f"{name} {path}" for name in following)
    TAP[f"update {path}"] = ("idle", "select dr")


class Chip:
    def __init__(self, flash=b"", breakpoints=6):
        self.cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS)
        for start in (FLASH, RAM, 0x40000000, 0xE0000000):
            self.cpu.mem_map(start, 1 << 20)
        self.cpu.mem_write(FLASH, flash.ljust(1 << 20, b"\xff"))
        self.cpu.hook_add(unicorn.UC_HOOK_CODE, self.on_instruction)
        self.words = {FLASH_CR: 1 << 31}
        self.breakpoints, self.resets, self.erasures = breakpoints, 0, 0
        self.control = 0
        self.reset()

    def reset(self):
        stack, start = struct.unpack("<2I", self.cpu.mem_read(FLASH, 8))
        self.cpu.reg_write(arm.UC_ARM_REG_SP, stack & ~3)
        self.cpu.reg_write(arm.UC_ARM_REG_PC, start | 1)
        self.exception, self.was_reset = 0, True
        self.is_halted = bool(self.words.get(DEMCR, 0) & 1)
        self.words[DFSR] = 8 * self.is_halted

    def on_instruction(self, cpu, address, size, _):
        comparator = address & 0x1FFFFFFC | (2 if address & 2 else 1) << 30 | 1
        if not self.control & 4 and any(self.words.get(FP_COMP + 4 * i) == comparator for i in range(self.breakpoints)):
            self.is_halted, self.words[DFSR] = True, 2
            cpu.emu_stop()

    def run(self, count):
        try:
            self.cpu.emu_start(self.cpu.reg_read(arm.UC_ARM_REG_PC) | 1, 0, count=count)
        except unicorn.UcError as error:
            if error.errno == unicorn.UC_ERR_WRITE_UNMAPPED:
                self.take_bus_fault()

    def take_bus_fault(self):
        stack = self.cpu.reg_read(arm.UC_ARM_REG_SP) - 32
        self.cpu.mem_write(stack, struct.pack("<8I", *(self.cpu.reg_read(REGISTERS[i]) for i in (0, 1, 2, 3, 12, 14, 15, 16))))
        self.cpu.reg_write(arm.UC_ARM_REG_SP, stack)
        self.cpu.reg_write(arm.UC_ARM_REG_LR, 0xFFFFFFF9)
        self.cpu.reg_write(arm.UC_ARM_REG_PC, self.read(FLASH + 12))
        self.exception, self.words[CFSR] = 3, 1 << 9

    def read(self, address):
        if address >> 20 in (FLASH >> 20, RAM >> 20):
            return int.from_bytes(self.cpu.mem_read(address, 4), "little")
        if address == FP_CTRL:
            return self.breakpoints << 4 | 1
        if address != DHCSR:
            return CONSTANTS.get(address, self.words.get(address, 0))
        if not self.is_halted:
            self.run(2000)
        status, self.was_reset = self.control | 1 << 16 | self.is_halted << 17 | self.was_reset << 25, False
        return status

    def write(self, address, data):
        value = int.from_bytes(data, "little")
        if address >> 20 == RAM >> 20 or (address >> 20 == FLASH >> 20 and self.words[FLASH_CR] & 1):
            old = self.cpu.mem_read(address, len(data)) if address < RAM else b"\xff" * len(data)
            self.cpu.mem_write(address, bytes(one & other for one, other in zip(old, data)))
        elif address == DHCSR:
            self.set_control(value & 15)
        elif address == DCRSR:
            self.move_register(value & 0x7F, value >> 16 & 1)
        elif address == AIRCR and value & 5:
            self.resets += 1
            self.reset()
        elif address == FLASH_KEYR:
            self.words[FLASH_CR] = 0
        else:
            self.words[address] = self.words[DFSR] & ~value if address == DFSR else value
            if address == FLASH_CR and value >> 16 & 1:
                self.erasures += 1
                self.cpu.mem_write(FLASH + (value >> 3 & 15) * SECTOR, b"\xff" * SECTOR)
                self.cpu.ctl_remove_cache(FLASH, FLASH + (1 << 20))

    def set_control(self, control):
        was_halted, self.control = self.is_halted, control
        self.is_halted = bool(control & 6)
        if control & 6 == 4 and was_halted:
            self.run(1)
        if self.is_halted and (not was_halted or control & 6 == 4):
            self.words[DFSR] |= 1

    def move_register(self, number, is_write):
        if not is_write:
            self.words[DCRDR] = self.cpu.reg_read(REGISTERS[number]) if number in REGISTERS else 0
            if number == 16:
                self.words[DCRDR] = self.words[DCRDR] & ~0x1FF | 1 << 24 | self.exception
        elif number in REGISTERS and number != 16:
            self.cpu.reg_write(REGISTERS[number], self.words[DCRDR] | (number == 15))


class DebugPort:
    """A JTAG-DP with one AHB access port."""

    DPACC, APACC, IDCODE = 10, 11, 14

    def __init__(self, chip):
        self.chip, self.state, self.instruction = chip, "reset", self.IDCODE
        self.bits = self.length = self.result = self.status = self.select = self.csw = self.address = self.clock = 0

    def talk(self, stream, write):
        while letters := stream.read1():
            replies = bytearray()
            for letter in letters:
                if letter == ord("R"):
                    replies.append(ord("0") + (self.bits & 1))
                elif 0 <= letter - ord("0") < 8:
                    if letter & 4 and not self.clock:
                        self.tick(letter >> 1 & 1, letter & 1)
                    self.clock = letter & 4
            write(replies)

    def tick(self, tms, tdi):
        if self.state.startswith("shift"):
            self.bits = self.bits >> 1 | tdi << self.length - 1
        elif self.state == "capture ir":
            self.bits, self.length = 1, 4
        elif self.state == "capture dr":
            transfer = (self.result << 3 | 2, 35)
            registers = {self.IDCODE: (0x4BA00477, 32), self.DPACC: transfer, self.APACC: transfer}
            self.bits, self.length = registers.get(self.instruction, (0, 1))
        self.state = TAP[self.state][tms]
        if self.state == "reset":
            self.instruction = self.IDCODE
        elif self.state == "update ir":
            self.instruction = self.bits
        elif self.state == "update dr" and self.instruction in (self.DPACC, self.APACC):
            access = self.access_port if self.instruction == self.APACC else self.debug_port
            self.result = access((self.bits & 6) << 1, None if self.bits & 1 else self.bits >> 3) or 0

    def debug_port(self, register, value):
        if register == 4 and value is not None:
            self.status = value & 0x50000000 | (value & 0x50000000) << 1  # Each request for power is granted.
        if register == 8 and value is not None:
            self.select = value
        return self.status if register == 4 else 0

    def access_port(self, register, value):
        register |= self.select & 0xF0
        if self.select >> 24 or register > 0x1C:
            return 0x24770011 if register == 0xFC and not self.select >> 24 else 0
        if register == 0:
            self.csw = self.csw if value is None else value & 0x17
            return self.csw | 1 << 6
        if register == 4:
            self.address = self.address if value is None else value
            return self.address
        address, size = self.address if register == 0x0C else self.address & ~15 | register & 15, 1 << (self.csw & 7)
        self.address += size if register == 0x0C and self.csw & 0x10 else 0
        if value is None:
            return self.chip.read(address & ~3)
        return self.chip.write(address, value.to_bytes(4, "little")[address & 3:][:size])
