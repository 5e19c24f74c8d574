"""Run the manual's examples, and save the figures that they draw."""

import doctest
import os
import re
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt

DOCS = Path(__file__).resolve().parents[1]
PAGES = [
    "../README.md",
    "tutorial.md",
    "fixed_duration.md",
    "wear_out.md",
    "inspections.md",
    "stress.md",
    "misfit.md",
    "planning.md",
    "reports.md",
]

with tempfile.TemporaryDirectory() as scratch:
    # The examples read from docs/, and write files that nobody wants.
    os.chdir(scratch)
    Path("docs").symlink_to(DOCS)
    for page in (DOCS / name for name in PAGES):
        text, namespace = page.read_text(encoding="utf-8"), {}
        for kind, block in re.findall(
            r"^```(python|pycon)\n(.*?)^```", text, re.S | re.M
        ):
            exec(
                block if kind == "python" else doctest.script_from_examples(block),
                namespace,
            )
        images = re.findall(r"!\[.*\]\((.*)\)", text)
        for number, image in zip(plt.get_fignums(), images, strict=True):
            plt.figure(number).savefig(page.parent / image, dpi=110)
        plt.close("all")
