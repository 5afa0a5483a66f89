PYTHON ?= python3

.PHONY: run test setup docs lock

run: setup
	.venv/bin/python -m snakemake --cores all

test: setup
	.venv/bin/python -m pytest -n auto --dist loadfile

setup: .venv/installed

.venv/installed: envs/requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "gigas needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet uv==0.13.15
	.venv/bin/python -m uv pip install --quiet --compile-bytecode --requirements envs/requirements.lock
	.venv/bin/python -m uv pip install --quiet --no-deps --editable .
	.venv/bin/python -m compileall -q scripts/gigas
	touch $@

docs: setup
	.venv/bin/python -m gigas.settings.reference > docs/settings.md

lock: setup
	.venv/bin/python -m uv pip compile pyproject.toml --extra dev --universal --fork-strategy fewest \
		--python-version 3.11 --no-annotate --no-header --quiet --output-file envs/requirements.lock
