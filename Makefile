PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint requirements.lock

.PHONY: serve test test-slow contract openapi lint format bench calibrate filters pictures lock

serve: .venv/with-service
	$(BIN)/sommerfeld serve $(if $(PORT),--port $(PORT))

test: .venv/with-test
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile -m "not slow"

# Calibration and other long sweeps, the cluster, killed processes and the manual's examples.
test-slow: .venv/with-test
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile -m slow

# The OpenAPI document against its committed copy and a running service, and the container's two files.
# `make contract FUZZ_EFFORT=15 FUZZ_SEED=2` searches for longer, along other lines.
contract: .venv/with-contract
	$(BIN)/pytest tests/contract

# Rewrites docs/openapi.json, and the Python client's methods from it. A change that would break a client needs FORCE=1.
openapi: .venv/with-service
	$(BIN)/python -m tests.contract.document $(if $(FORCE),--force)
	$(BIN)/python -m sommerfeld.generate docs/openapi.json

lint: .venv/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

format: .venv/with-lint
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

# `make bench ONLY=marine_csem` runs one benchmark.
bench: .venv/with-bench
	$(BIN)/python -m benchmarks $(ONLY)

# Stated errors against true errors, on many more random models than the tests use.
calibrate: .venv/with-test
	$(BIN)/python -m tests.reference.calibration

# Designs the bank's own filters anew, into services/filters/data.
filters: .venv/with-service
	$(BIN)/sommerfeld filters regenerate

# Draws docs/images anew from the manual's own code. The workbench's needs chromium. `ONLY=tem-line` draws one page's.
pictures: .venv/with-browser
	$(BIN)/python -m tests.pictures $(ONLY)

# Pins every dependency, for every platform. Pins that still fit are kept, unless LOCK=--upgrade.
lock: | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-annotate \
		--custom-compile-command "make lock" $(LOCK) --output-file requirements.lock pyproject.toml

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: set PYTHON.")'
	$(PYTHON) -m venv .venv

.venv/with-service: pyproject.toml requirements.lock | $(BIN)/pip
	$(INSTALL) --editable .
	@touch $@

.venv/with-%: pyproject.toml requirements.lock | $(BIN)/pip
	$(INSTALL) --editable ".[$*]"
	@touch $@
