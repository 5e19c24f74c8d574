"""Run the manual's examples, and save the figures that they draw."""

import doctest
import re
from pathlib import Path

import matplotlib.pyplot as plt

DOCS = Path(__file__).parents[1]

for page in (DOCS.parent / "README.md", DOCS / "tutorial.md", DOCS / "planning.md"):
    text, namespace = page.read_text(encoding="utf-8"), {}
    for kind, block in re.findall(r"^```(python|pycon)\n(.*?)^```", text, re.S | re.M):
        exec(
            block if kind == "python" else doctest.script_from_examples(block),
            namespace,
        )
    images = re.findall(r"!\[.*\]\((.*)\)", text)
    for number, image in zip(plt.get_fignums(), images, strict=True):
        plt.figure(number).savefig(page.parent / image, dpi=110)
    plt.close("all")
