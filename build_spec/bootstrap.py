"""Set Lobesmith up in `.venv` with nothing but Python, then open it.

python3 build_spec/bootstrap.py [ARGUMENTS]   run `lobesmith` with the arguments
python3 build_spec/bootstrap.py test          run the tests
python3 build_spec/bootstrap.py bundle        build the double-click application
python3 build_spec/bootstrap.py develop       only install, with every development tool
"""

import hashlib
import importlib.util
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
EXTRAS = {"test": "[test]", "bundle": "[bundle]", "develop": "[dev]"}


def as_root(command: list[str]) -> bool:
    """Run a package manager if that needs no password. Says whether it worked."""
    prefix = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if not command or not shutil.which([*prefix, *command][0]):
        return False
    environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    if command[0] == "apt-get":
        subprocess.run([*prefix, "apt-get", "update", "-qq"], check=False, env=environment)
    return subprocess.run([*prefix, *command], check=False, env=environment).returncode == 0


def install_system_libraries(for_x11: bool) -> None:
    libraries = runpy.run_path(str(ROOT / "gui" / "system_libraries.py"))
    missing = libraries["missing_libraries"]()
    if missing and not as_root(libraries["install_command"](missing)) and libraries["missing_libraries"](for_x11):
        sys.exit(libraries["advice"](missing))


def install(extras: str) -> None:
    stamp = VENV / f"installed{extras}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    # Debian ships Python without the part that puts pip into a new environment.
    package = f"python3.{sys.version_info.minor}-venv"
    if importlib.util.find_spec("ensurepip") is None and not as_root(["apt-get", "install", "-y", package]):
        sys.exit(f"Python's venv module is incomplete. Run:\n  sudo apt-get install -y {package}")
    print("Installing Lobesmith into .venv; this happens once.", file=sys.stderr, flush=True)
    for command in (
        [sys.executable, "-m", "venv", VENV],
        [PYTHON, "-m", "pip", "install", "--quiet", "-e", f".{extras}"],
    ):
        if subprocess.run(list(map(str, command)), cwd=ROOT, stdout=sys.stderr, check=False).returncode:
            sys.exit("The installation failed; the cause is above.")
    stamp.write_text(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Lobesmith needs Python 3.11 or later.")
    task = arguments[0] if arguments else ""
    if task not in ("synth", "export", "inspect"):
        install_system_libraries(for_x11=task not in ("test", "report"))
    install(EXTRAS.get(task, ""))
    if task == "develop":
        return 0
    if task in EXTRAS:
        program = (
            ["-m", "pytest", "-n", "auto", "--maxprocesses", "4", "--dist", "worksteal"]
            if task == "test"
            else ["build_spec/bundle.py"]
        )
        return subprocess.run([str(PYTHON), *program, *arguments[1:]], cwd=ROOT, check=False).returncode
    return subprocess.run([str(PYTHON), str(ROOT / "main.py"), *arguments], check=False).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
