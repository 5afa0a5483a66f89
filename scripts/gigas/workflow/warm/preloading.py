"""Imported first by the process that jobs are copied from. This imports the modules that the environment names."""

import gc
import os
from contextlib import suppress
from importlib import import_module

from gigas.workflow.warm.starting import MODULES_VARIABLE

for module in os.environ.pop(MODULES_VARIABLE, "").split():
    with suppress(Exception):  # a job that needs it will say what is wrong
        import_module(module)
gc.freeze()  # or each job's first collection would touch, and so copy, all of this memory
