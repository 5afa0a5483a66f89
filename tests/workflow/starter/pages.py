"""Follow a page of the manual: save its tables, make its edits, and give its commands."""

import re
import shlex
import subprocess
import sys
from types import SimpleNamespace

import yaml


def follow(page, folder, after_run):
    """Each command as it ended, with the lines that the page shows of it. `after_run` takes the folder of each run."""
    settings, done = {}, []
    for file, kind, block in re.findall(r"(?ms)(?:`([\w/.]+)`:\n\n)?^```(\w+)\n(.*?)^```", page):
        if kind == "yaml":
            settings |= yaml.safe_load(block)
            (folder / "assessment.yaml").write_text(yaml.safe_dump(settings, sort_keys=False), "utf-8")
        elif kind == "csv":
            (folder / file).write_text(block, "utf-8")
        elif kind == "text":
            done[-1].shown = block.splitlines()
        for words in map(shlex.split, block.splitlines() if kind == "sh" else ()):
            if words[0] == "cd":
                folder /= words[1]
                continue
            how = {"cwd": folder, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
            ended = subprocess.run([sys.executable, "-X", "utf8", "-m", *words], **how)
            done.append(SimpleNamespace(words=words, status=ended.returncode, output=ended.stdout, shown=[]))
            if words[:2] == ["snakemake", "--cores"]:
                assert ended.returncode == 0, ended.stdout[-4000:]
                after_run(folder)
    return folder, done
