"""Boots a kernel with the bench in its initramfs. Outside, hil-target serves the far end of each emulated port.

Arguments: the folder of the programs, and that of an unpacked kernel package.
"""

import contextlib
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
MODULES = ["xhci-pci", "ftdi_sio", "dummy_hcd", "usb_f_acm", "g_serial", "cdc-acm", "vcan", "can-raw", "can-isotp"]
PATIENCE_S = 900


def output_of(*words):
    return subprocess.check_output(words, text=True)


def pack_initramfs(programs, kernel, folder):
    root = folder / "root"

    def add(source, place):
        (root / place).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source, root / place)

    add("/bin/busybox", "bin/busybox")
    add(ROOT / "tests/drivers/in_guest", "init")
    add(ROOT / "scenarios/cart.json", "cart.json")
    for program in programs / "hil", programs / "hil-target", *map(Path, map(shutil.which, ("ip", "isotprecv"))):
        add(program, f"opt/{program.name}")
        for library in re.findall(r"/\S+", output_of("ldd", program)):
            add(library, library[1:])
    version = next(kernel.glob("lib/modules/*")).name
    needed = output_of("/sbin/modprobe", "--dirname", kernel, "--set-version", version, "--show-depends", "--all", *MODULES)
    for number, module in enumerate(dict.fromkeys(re.findall(r"insmod (\S+)", needed))):
        add(module, f"modules/{number:02}-{Path(module).name}")
    subprocess.run("find . | cpio --quiet --create --format=newc > ../initramfs", shell=True, cwd=root, check=True)
    return folder / "initramfs"


class Machine:
    def __init__(self, programs, kernel, folder, cleanup):
        self.programs, self.cleanup = programs, cleanup
        # QEMU shows CTS as on for a socket. For a serial device it asks the device, and a pseudo-terminal has it off.
        master, slave = os.openpty()
        self.start([programs / "hil-target", "--serial", os.ttyname(slave)], stdout=subprocess.DEVNULL)
        self.monitor, theirs = socket.socketpair()
        self.qemu = self.start(
            ["qemu-system-x86_64", "-m", "1G", "-smp", "2", "-nodefaults", "-display", "none", "-no-reboot",
             "-kernel", next(kernel.glob("boot/vmlinuz*")), "-initrd", pack_initramfs(programs, kernel, folder),
             "-append", "console=ttyS0 quiet panic=-1", "-serial", "stdio",
             "-chardev", f"socket,id=clear,host=127.0.0.1,port={self.serve()},nodelay=on", "-serial", "chardev:clear",
             "-add-fd", f"fd={master},set=0", "-chardev", "serial,id=held,path=/dev/fdset/0", "-serial", "chardev:held",
             "-device", "qemu-xhci",
             "-chardev", f"socket,id=monitor,fd={theirs.fileno()}", "-mon", "monitor,mode=control"],
            pass_fds=[master, theirs.fileno()], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True, errors="replace")
        self.replies = map(json.loads, self.monitor.makefile())
        self.adapters = 0
        self.command("qmp_capabilities")

    def start(self, words, **options):
        process = self.cleanup.enter_context(subprocess.Popen(words, **options))
        self.cleanup.callback(process.kill)
        return process

    def serve(self):
        target = self.start([self.programs / "hil-target", "--tcp", "127.0.0.1:0"], stdout=subprocess.PIPE, text=True)
        return re.search(r":(\d+)", target.stdout.readline())[1]

    def command(self, name, **arguments):
        self.monitor.sendall(json.dumps({"execute": name, "arguments": arguments}).encode())
        reply = next(reply for reply in self.replies if "return" in reply or "error" in reply)
        assert "return" in reply, reply

    def plug_in(self):
        """Each adapter has a new target behind it, as when USB also powers the board."""
        self.adapters += 1
        address = {"type": "inet", "data": {"host": "127.0.0.1", "port": self.serve()}}
        self.command("chardev-add", id=f"usb{self.adapters}",
                     backend={"type": "socket", "data": {"addr": address, "server": False, "nodelay": True}})
        self.command("device_add", driver="usb-serial", id=f"adapter{self.adapters}", chardev=f"usb{self.adapters}")

    def unplug(self):
        self.command("device_del", id=f"adapter{self.adapters}")


def main(programs, kernel):
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as cleanup:
        machine = Machine(programs, kernel, Path(folder), cleanup)
        watchdog = threading.Timer(PATIENCE_S, machine.qemu.kill)
        watchdog.start()
        cleanup.callback(watchdog.cancel)
        for line in map(str.rstrip, machine.qemu.stdout):
            print(line, flush=True)
            if line == "Plug the adapter in.":
                machine.plug_in()
            if line == "Unplug the adapter.":
                machine.unplug()
            if line == "All passed.":
                return 0
    return 1


if __name__ == "__main__":
    sys.exit(main(*(Path(argument).resolve() for argument in sys.argv[1:])))
