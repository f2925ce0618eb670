"""Draw the guide's pictures by running its commands: ``make docs``."""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

DOCS = Path(__file__).resolve().parent


def main() -> None:
    commands = re.findall(r"^\$ allanpsd (.*)$", (DOCS / "guide.md").read_text(encoding="utf-8"), re.MULTILINE)
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(DOCS.parent / "examples", Path(folder, "examples"))
        for command in commands:
            arguments = [sys.executable, "-m", "allanpsd", *shlex.split(command)]
            subprocess.run(arguments, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        for picture in Path(folder).glob("*.png"):
            shutil.copy(picture, DOCS / "pictures")


if __name__ == "__main__":
    main()
